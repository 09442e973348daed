package io.heaptape.report;

import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import io.heaptape.replay.group.Purpose;
import io.heaptape.trace.DriverMemory;
import java.util.List;
import java.util.stream.Collectors;

/** The driver's own memory in words, which are empty where the trace does not say. */
public final class DriverText {
    private DriverText() {}

    static String swapchains(DriverMemory driver) {
        List<DriverMemory.Swapchain> all = driver.swapchains();
        if (all.isEmpty()) {
            return "";
        }
        DriverMemory.Swapchain last = all.get(all.size() - 1);
        return all.size() + (all.size() == 1 ? ", with " : "; the last has ") + images(last);
    }

    public static String images(DriverMemory.Swapchain swapchain) {
        return Words.count(swapchain.images(), "image") + " of " + swapchain.width() + "x" + swapchain.height() + " "
                + Purpose.format(swapchain.format());
    }

    static String ownUse(DriverMemory driver) {
        List<DriverMemory.Sample> all = driver.samples();
        if (all.isEmpty()) {
            return "";
        }
        return "beyond the program's blocks, " + Sizes.format(all.get(0).outside()) + " at first and "
                + Sizes.format(all.stream()
                        .mapToLong(DriverMemory.Sample::outside)
                        .max()
                        .orElseThrow())
                + " at most, in " + Words.count(all.size(), "sample")
                + all.stream()
                        .filter(DriverMemory.Sample::afterFailure)
                        .limit(1)
                        .map(sample -> "; heaps after the first failure: "
                                + sample.heaps().stream()
                                        .map(heap -> Sizes.format(heap.usage()) + " of " + Sizes.format(heap.budget()))
                                        .collect(Collectors.joining(", ")))
                        .collect(Collectors.joining());
    }
}
