package io.heaptape.replay.run;

import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import io.heaptape.replay.check.Claim;
import io.heaptape.replay.check.Findings;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.measure.Warning;
import io.heaptape.trace.Ending;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Set;

/** What is live when a trace ends. It has leaked if it outlived its device or allocator. */
final class Leaks {
    private Leaks() {}

    /** Warns of each group of leaks, largest first, and returns them. The claims are by the ids that keep them live. */
    static List<Group> report(Map<Long, Claim> live, Ending ending, Findings warnings) {
        Set<Long> outlived = new HashSet<>(ending.leaked());
        Map<Claim, Boolean> claims = new LinkedHashMap<>();
        live.forEach(
                (id, claim) -> claims.merge(claim, !ending.running() || outlived.contains(id), Boolean::logicalOr));
        List<Claim> leaked = new ArrayList<>();
        LongSummaryStatistics inUse = new LongSummaryStatistics();
        claims.forEach((claim, isLeak) -> {
            if (isLeak) {
                leaked.add(claim);
            } else {
                inUse.accept(claim.request().size());
            }
        });
        List<Group> leaks = Group.of(leaked);
        leaks.forEach(group -> warnings.add(Warning.LEAK, group.first().born(), describe(group), group.count()));
        if (inUse.getCount() > 0) {
            warnings.add(
                    Warning.LIVE_AT_STOP,
                    Sizes.format(inUse.getSum()) + " in " + Words.count(inUse.getCount(), "allocation")
                            + " was live when the capture stopped");
        }
        return leaks;
    }

    private static String describe(Group leaks) {
        Claim first = leaks.first();
        String one = LiveAllocation.describe(first.id(), first.name(), first.request());
        String site = first.request().site();
        if (leaks.count() > 1) {
            return Sizes.format(leaks.bytes()) + " in " + leaks.count() + " allocations "
                    + (site.isEmpty() ? "of " + Words.quote(leaks.name()) : "at " + site)
                    + " is never destroyed; the first is " + one;
        }
        return one + " is never destroyed"
                + (!site.isEmpty()
                        ? "; it was allocated at " + site
                        : first.name().isEmpty() && first.request().usage() != 0
                                ? "; its group is " + Words.quote(leaks.name())
                                : "");
    }
}
