package io.heaptape.allocator.placement;

import io.heaptape.allocator.RangeAllocator;
import io.heaptape.device.Kind;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Places requests with a user's {@link RangeAllocator}s, one for each range, oldest first. They do not know resource
 * kinds, so whatever may be non-linear is padded to whole pages of {@code bufferImageGranularity}.
 */
public final class OwnRanges implements Placement {
    private final Pages pages;
    private final LongFunction<RangeAllocator> forSize;
    private final Map<Range, RangeAllocator> ranges = new LinkedHashMap<>();

    public OwnRanges(Pages pages, LongFunction<RangeAllocator> forSize) {
        this.pages = pages;
        this.forSize = forSize;
    }

    @Override
    public void add(Range range) {
        ranges.put(range, forSize.apply(range.size()));
    }

    @Override
    public void remove(Range range) {
        ranges.remove(range);
    }

    @Override
    public @Nullable Slot place(long size, long alignment, Kind kind, boolean upper) {
        long page = Pages.conflict(kind, Kind.BUFFER) ? pages.size() : 1;
        for (Map.Entry<Range, RangeAllocator> each : ranges.entrySet()) {
            // The end of a range is as good as that of a page.
            long padded = Math.min(Pages.alignUp(size, page), each.getKey().size());
            long offset = padded < size ? -1 : each.getValue().allocate(padded, Math.max(alignment, page));
            if (offset >= 0) {
                return new Piece(each.getKey(), offset, padded, size, kind);
            }
        }
        return null;
    }

    @Override
    public void free(Slot slot) {
        Objects.requireNonNull(ranges.get(slot.range())).free(slot.offset(), slot.size());
    }
}
