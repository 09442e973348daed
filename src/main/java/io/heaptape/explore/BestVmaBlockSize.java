package io.heaptape.explore;

import io.heaptape.allocator.Allocators;
import io.heaptape.internal.Sizes;
import io.heaptape.replay.run.Run;
import java.util.List;
import java.util.Optional;

/**
 * Finds the block size at which VMA does best. That one setting makes VMA far tighter, so a comparison with its default
 * alone would flatter any other allocator.
 */
public final class BestVmaBlockSize {
    /** The block sizes that every command chooses among, by a {@link Tuner}'s order. */
    public static final List<String> BLOCKS =
            Candidate.sizes(Sizes.MIB, Sizes.GIB).toList();

    private static final String DEFAULT = "vma";

    private BestVmaBlockSize() {}

    /**
     * Whether the search is called for: another allocator has beaten the default VMA, and no VMA with a block size took
     * part.
     */
    public static boolean isOwed(Standings standings) {
        return standings.entrants().contains(DEFAULT)
                && standings.entrants().stream().noneMatch(name -> name.matches("(?s)vma:.*block=.*"))
                && standings
                        .winner()
                        .filter(winner -> !winner.allocator().equals(DEFAULT))
                        .isPresent();
    }

    /** Makes a plan's runs of VMA again with each block size, and returns the best. */
    public static Optional<Standings.Entrant> find(List<Run> plan, Standings others, Workers workers) {
        List<Tuner.Case> cases = plan.stream()
                .filter(run -> run.allocator().name().equals(DEFAULT)
                        && !others.unranked().contains(run.trace().name()))
                .map(Tuner.Case::of)
                .toList();
        Standings standings = new Standings(others.ranking());
        new Tuner(cases, Long.MAX_VALUE, others.ranking(), workers)
                .cheapest(
                        BLOCKS.stream()
                                .map(block -> DEFAULT + ":block=" + block)
                                .toList(),
                        Long.MAX_VALUE,
                        Long.MAX_VALUE)
                .map(best -> Allocators.named(best.toml()))
                .ifPresent(best -> Comparison.run(
                        cases.stream()
                                .map(each -> new Run(each.trace(), best, each.device()))
                                .toList(),
                        others.ranking(),
                        workers,
                        false,
                        standings::add));
        return standings.order().stream().findFirst();
    }
}
