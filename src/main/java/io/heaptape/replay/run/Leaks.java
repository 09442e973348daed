package io.heaptape.replay.run;

import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import io.heaptape.record.raw.OpaqueMemory;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.group.Claim;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.group.GroupNamer;
import io.heaptape.replay.group.Purpose;
import io.heaptape.replay.group.StatedClaim;
import io.heaptape.replay.measure.Warning;
import io.heaptape.trace.Abandoned;
import io.heaptape.trace.Ending;
import java.util.ArrayList;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What is live when a trace ends. It has leaked if it outlived its device or allocator. */
final class Leaks {
    private Leaks() {}

    /** Warns of each group of leaks, largest first, and returns them. */
    static List<Group> report(Resources live, Ending ending, Findings warnings) {
        Set<Claim> outlived = ending.leaked().stream()
                .flatMap(id -> Stream.ofNullable(live.claimOf(id)))
                .collect(Collectors.toSet());
        List<Claim> leaked = new ArrayList<>();
        LongSummaryStatistics inUse = new LongSummaryStatistics();
        live.claims().forEach(claim -> {
            if (!ending.running() || outlived.contains(claim)) {
                leaked.add(claim);
            } else if (!OpaqueMemory.isBlock(claim.request())) {
                inUse.accept(claim.request().size());
            }
        });
        List<Group> leaks = Group.of(leaked);
        leaks.forEach(group -> warnings.add(Warning.LEAK, group.first().born(), describe(group), group.count()));
        List<Group> all = new ArrayList<>(leaks);
        GroupNamer namer = new GroupNamer();
        for (Abandoned abandoned : ending.abandoned()) {
            Claim first = new StatedClaim(0, abandoned.first(), Long.MAX_VALUE);
            Group group = new Group(names(abandoned, namer.of(first)), abandoned.count(), abandoned.bytes(), first);
            all.add(group);
            if (abandoned.sort() != Abandoned.Sort.REST_OF_BLOCK) {
                warnings.add(Warning.LEAK, 0, describe(abandoned, group.name()), group.count());
            }
        }
        if (inUse.getCount() > 0) {
            warnings.add(
                    Warning.LIVE_AT_STOP,
                    Sizes.format(inUse.getSum()) + " in " + Words.count(inUse.getCount(), "allocation")
                            + " was live when the capture stopped");
        }
        return ending.abandoned().isEmpty()
                ? leaks
                : all.stream().collect(Collectors.toMap(Group::key, group -> group, Group::and)).values().stream()
                        .sorted(Group.LARGEST_FIRST)
                        .toList();
    }

    /**
     * The group names of a leak. An empty block with no name or call site, and the free rest of a block, get fixed
     * descriptions.
     */
    private static GroupNamer.Names names(Abandoned abandoned, GroupNamer.Names own) {
        boolean anonymous =
                abandoned.first().name().isEmpty() && abandoned.first().site().isEmpty();
        return switch (abandoned.sort()) {
            case BLOCK -> anonymous ? GroupNamer.Names.of(Purpose.EMPTY_BLOCK) : own;
            case REST_OF_BLOCK -> GroupNamer.Names.of("the rest of the blocks that hold leaks");
            case RESOURCE -> own;
        };
    }

    private static String describe(Abandoned leaks, String name) {
        boolean blocks = leaks.sort() == Abandoned.Sort.BLOCK;
        return Sizes.format(leaks.bytes()) + " in " + Words.count(leaks.count(), blocks ? "block" : "resource")
                + (leaks.first().site().isEmpty() ? " of " + Words.quote(name) : " at " + name)
                + (blocks ? " is never freed" : " is never destroyed, though its memory is freed at teardown");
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
