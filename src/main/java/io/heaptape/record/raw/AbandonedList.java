package io.heaptape.record.raw;

import io.heaptape.allocator.Request;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.internal.Words;
import io.heaptape.trace.Abandoned;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Sums up what outlives its device, in few enough entries for the end of a tape. */
final class AbandonedList {
    private static final int MAX_CHARS = 500;
    private static final Request ANONYMOUS =
            Request.builder(1).kind(Kind.UNKNOWN).build();

    private record Key(Abandoned.Sort sort, Request sizeless) {}

    private final Map<Key, Abandoned> entries = new LinkedHashMap<>();

    void add(Abandoned.Sort sort, Request request) {
        Request brief = request.toBuilder()
                .name(Words.shorten(request.name(), MAX_CHARS))
                .site(Words.shorten(request.site(), MAX_CHARS))
                .createInfo(request.createInfo() instanceof CreateInfo.Image image ? image : null)
                .build();
        Key key = new Key(sort, brief.withSize(1));
        if (!entries.containsKey(key) && entries.size() >= Abandoned.MAX_LISTED - Abandoned.Sort.values().length) {
            key = new Key(sort, ANONYMOUS);
        }
        entries.merge(
                key,
                new Abandoned(sort, key.sizeless.withSize(request.size()), 1, request.size()),
                (earlier, next) -> new Abandoned(
                        sort,
                        earlier.first(),
                        earlier.count() + 1,
                        Math.min(earlier.bytes() + next.bytes(), DeviceProfile.MAX_BYTES)));
    }

    List<Abandoned> list() {
        return List.copyOf(entries.values());
    }
}
