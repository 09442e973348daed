package io.heaptape.explore;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Allocators;
import io.heaptape.replay.run.Run;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One setting makes VMA far tighter, so a comparison with its default alone would flatter any other allocator. */
public final class VmaAtItsBest {
    private static final String DEFAULT = "vma";

    private VmaAtItsBest() {}

    /** Whether another allocator has won against VMA, which was given no block size. */
    public static boolean isOwed(Standings standings) {
        return standings.entrants().contains(DEFAULT)
                && standings.entrants().stream().noneMatch(name -> name.matches("(?s)vma:.*block=.*"))
                && standings
                        .winner()
                        .filter(winner -> !winner.allocator().equals(DEFAULT))
                        .isPresent();
    }

    /** Makes a plan's runs of VMA again with each power of two from 1 to 128 MiB, and returns the best. */
    public static Optional<Standings.Entrant> find(List<Run> plan, Ranking ranking, Workers workers) {
        List<AllocatorFactory> sized = IntStream.range(0, 8)
                .mapToObj(power -> Allocators.named("vma:block=" + (1 << power) + "MiB"))
                .toList();
        Standings standings = new Standings(ranking);
        Comparison.run(
                plan.stream()
                        .filter(replay -> replay.allocator().name().equals(DEFAULT))
                        .flatMap(replay -> Stream.concat(
                                Stream.of(replay),
                                sized.stream().map(vma -> new Run(replay.trace(), vma, replay.device()))))
                        .toList(),
                ranking,
                workers,
                false,
                standings::add);
        return standings.winner();
    }
}
