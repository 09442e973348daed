package io.heaptape.replay.run;

import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import io.heaptape.replay.check.Findings;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.measure.Warning;
import io.heaptape.trace.Ending;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Set;

/** What is live when a trace ends. It has leaked if it outlived its device or allocator. */
final class Leaks {
    private Leaks() {}

    static void report(List<Resource> live, Ending ending, Findings warnings) {
        Set<Long> outlived = new HashSet<>(ending.leaked());
        Map<LiveAllocation, Boolean> leaks = new LinkedHashMap<>();
        live.forEach(resource -> leaks.merge(
                resource.memory(), !ending.running() || outlived.contains(resource.id()), Boolean::logicalOr));
        LongSummaryStatistics inUse = new LongSummaryStatistics();
        leaks.forEach((allocation, leaked) -> {
            if (leaked) {
                warnings.add(Warning.LEAK, allocation.born(), describe(allocation));
            } else {
                inUse.accept(allocation.request().size());
            }
        });
        if (inUse.getCount() > 0) {
            warnings.add(
                    Warning.LIVE_AT_STOP,
                    Sizes.format(inUse.getSum()) + " in " + Words.count(inUse.getCount(), "allocation")
                            + " was live when the capture stopped");
        }
    }

    private static String describe(LiveAllocation leak) {
        String site = leak.request().site();
        return LiveAllocation.describe(leak.id(), leak.name(), leak.request()) + " is never destroyed"
                + (site.isEmpty() ? "" : "; it was allocated at " + site);
    }
}
