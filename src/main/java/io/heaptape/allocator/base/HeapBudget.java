package io.heaptape.allocator.base;

import io.heaptape.HeaptapeException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Limits on the sizes of heaps. */
public final class HeapBudget {
    public static final HeapBudget NONE = new HeapBudget(Map.of());

    private static final int DEVICE_LOCAL = -1;

    private final Map<Integer, Long> limits;

    private HeapBudget(Map<Integer, Long> limits) {
        this.limits = limits;
    }

    /** Reads limits joined by {@code +}: {@code SIZE} for each device-local heap, or {@code HEAP:SIZE} for one. */
    public static HeapBudget read(Fields options, String key) {
        HeapBudget budget = NONE;
        for (String limit : options.texts(key).stream()
                .flatMap(text -> Stream.of(text.split("\\+", -1)))
                .toList()) {
            Matcher parts = Pattern.compile("(?is)\\s*+(?:(?:heap)?\\s*+(\\d{1,2})\\s*:)?(.*)")
                    .matcher(limit);
            int heap = parts.matches() && parts.group(1) != null ? Integer.parseInt(parts.group(1)) : DEVICE_LOCAL;
            budget = budget.with(heap, options.at(key, () -> Sizes.parse(parts.group(2))));
        }
        return budget;
    }

    public HeapBudget with(int heap, long bytes) {
        Map<Integer, Long> more = new HashMap<>(limits);
        more.put(heap, bytes);
        return new HeapBudget(more);
    }

    /** The profile with its heaps cut down. */
    public DeviceProfile apply(DeviceProfile profile) {
        int highest = limits.keySet().stream().max(Integer::compare).orElse(0);
        if (highest >= profile.heaps().size()) {
            throw new HeaptapeException(
                    "the budget for heap " + highest,
                    profile.name() + " has only " + Words.count(profile.heaps().size(), "heap") + ", counted from 0");
        }
        List<DeviceProfile.Heap> heaps = new ArrayList<>();
        for (DeviceProfile.Heap heap : profile.heaps()) {
            long general = heap.deviceLocal() ? limits.getOrDefault(DEVICE_LOCAL, heap.size()) : heap.size();
            heaps.add(new DeviceProfile.Heap(
                    Math.min(heap.size(), limits.getOrDefault(heaps.size(), general)), heap.flags()));
        }
        return new DeviceProfile(profile.name(), heaps, profile.types(), profile.limits(), profile.leastAlignments());
    }
}
