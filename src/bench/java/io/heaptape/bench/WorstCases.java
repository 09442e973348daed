package io.heaptape.bench;

import io.heaptape.allocator.BlockFamilies;
import io.heaptape.internal.Table;
import io.heaptape.trace.EventList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** The cost of {@code adaptive} over that of the cheaper of {@code tlsf} and {@code vma}: on random programs, and at its worst. */
final class WorstCases {
    /** The rules were shaped on seeds below 1000. */
    private static final int FIRST_SEED = 1000;

    private static final int SEEDS = 100;
    private static final int CLIMBS = 150;

    @SuppressWarnings("ArrayRecordComponent") // They are never compared.
    private record Costs(double[] knobs, long seed, double adaptive, double tlsf, double vma) {
        static Costs of(BlockFamilies.Family family, double[] knobs, long seed) {
            EventList trace = family.trace(knobs, seed);
            return new Costs(
                    knobs,
                    seed,
                    BlockFamilies.cost(trace, "adaptive"),
                    BlockFamilies.cost(trace, "tlsf"),
                    BlockFamilies.cost(trace, "vma"));
        }

        /** It is 0 if there is nothing to compare. */
        double ratio() {
            return Double.isFinite(adaptive) ? adaptive / Math.min(tlsf, vma) : 0;
        }
    }

    private WorstCases() {}

    static void report() {
        Table table = new Table("lrrrrr")
                .row("program", "mean", "over 1.2", "worst", "after a search", "fails: adaptive, tlsf, vma");
        BlockFamilies.ALL.parallelStream().map(WorstCases::row).toList().forEach(table::row);
        System.out.println(table.text(""));
    }

    private static List<?> row(BlockFamilies.Family family) {
        List<Costs> all = LongStream.range(FIRST_SEED, FIRST_SEED + SEEDS)
                .mapToObj(seed -> Costs.of(family, family.knobs(seed), seed))
                .toList();
        List<Costs> compared = all.stream().filter(costs -> costs.ratio() > 0).toList();
        Costs worst = Collections.max(compared, Comparator.comparingDouble(Costs::ratio));
        return List.of(
                family,
                figure(Math.exp(compared.stream()
                        .mapToDouble(costs -> Math.log(costs.ratio()))
                        .average()
                        .orElseThrow())),
                compared.stream().filter(costs -> costs.ratio() > 1.2).count(),
                figure(worst.ratio()),
                figure(climb(family, worst).ratio()),
                Stream.<ToDoubleFunction<Costs>>of(Costs::adaptive, Costs::tlsf, Costs::vma)
                        .map(cost -> Long.toString(all.stream()
                                .mapToDouble(cost)
                                .filter(Double::isInfinite)
                                .count()))
                        .collect(Collectors.joining(", ")));
    }

    /** Turns the knobs a little, or throws the dice again, and keeps what is worse. */
    private static Costs climb(BlockFamilies.Family family, Costs start) {
        Random random = new Random(start.seed);
        Costs worst = start;
        for (int i = 0; i < CLIMBS; i++) {
            double[] knobs = Arrays.stream(worst.knobs)
                    .map(knob -> Math.max(0, Math.min(1, knob + 0.1 * random.nextGaussian())))
                    .toArray();
            Costs tried = Costs.of(family, knobs, random.nextInt(3) == 0 ? random.nextLong() : worst.seed);
            worst = tried.ratio() > worst.ratio() ? tried : worst;
        }
        return worst;
    }

    private static String figure(double ratio) {
        return String.format(Locale.ROOT, "%.2f", ratio);
    }
}
