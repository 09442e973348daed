package io.heaptape.allocator.placement.spans;

import io.heaptape.allocator.placement.Pages;
import io.heaptape.allocator.placement.Slot;
import io.heaptape.device.Kind;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Takes the first free span that fits, in order of range and offset. Every slot is whole pages, so kinds never clash. */
public final class FirstFit extends MergingPlacement {
    private final NavigableSet<Integer> free = new TreeSet<>(spans::compareAddresses);

    public FirstFit(Pages pages) {
        super(pages);
    }

    @Override
    public @Nullable Slot place(long size, long alignment, Kind kind, boolean upper) {
        for (int span : free) {
            long offset = Pages.alignUp(spans.offset(span), alignment);
            long room = spans.offset(span) + spans.size(span) - offset;
            if (size <= room) {
                // Only the last page of a range can be short.
                return carve(span, offset, Math.min(Pages.alignUp(size, pages.size()), room), kind);
            }
        }
        return null;
    }

    @Override
    void list(int span) {
        free.add(span);
    }

    @Override
    void delist(int span) {
        free.remove(span);
    }
}
