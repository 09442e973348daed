package io.heaptape.explain;

import io.heaptape.allocator.config.Strategies;
import io.heaptape.explore.BestVmaBlockSize;
import io.heaptape.explore.Ranking;
import io.heaptape.explore.Tuner;
import io.heaptape.explore.Workers;
import io.heaptape.internal.Sizes;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Finds allocator changes that would improve a run. Each setting is replayed at a range of values, and the best is
 * offered if it helps. Settings of the user's own allocator come first, and a different allocator last.
 */
public final class Suggestions {
    /** A change, and the run with it. */
    public record Suggestion(String what, Tuner.Trial trial) {
        /** What gives it: a text for {@code --allocator}, or the content of an allocator file. */
        public String allocator() {
            return trial.toml();
        }

        public boolean isFile() {
            return allocator().contains("\n");
        }

        long cost() {
            return Ranking.DEFAULT.cost(trial.peakReserved(), trial.deviceAllocations());
        }
    }

    private static final int OFFERED = 3;
    /** A saving, or one kind of waste, matters once it reaches the run's cost divided by this. */
    private static final int WORTHWHILE = 25;

    private static final String VMA = "vma";
    private static final List<String> BLOCKS = doubling(Sizes.MIB, 256 * Sizes.MIB);
    private static final List<String> DEDICATED = doubling(256 * Sizes.KIB, 64 * Sizes.MIB);

    private final Explanation why;
    private final Tuner tuner;
    private final long ceiling;
    private final long fallbacks;

    private Suggestions(Explanation why, Workers workers, long ceiling, long fallbacks) {
        this.why = why;
        this.ceiling = ceiling;
        this.fallbacks = fallbacks;
        // Runs would compete for a real device's memory.
        this.tuner = new Tuner(
                List.of(Tuner.Case.of(why.run())),
                Long.MAX_VALUE,
                Ranking.DEFAULT,
                why.run().device() instanceof DeviceChoice.Real ? new Workers(1, workers.meter()) : workers);
    }

    /** The changes that end a run's failed allocations, or else its spills, or else lower its cost. */
    public static List<Suggestion> of(Explanation why, Workers workers) {
        Result result = why.result();
        if (result.hidesItsWork() || why.losesBlocks()) {
            return List.of();
        } else if (result.newFailures() > 0) {
            return new Suggestions(why, workers, Long.MAX_VALUE, Long.MAX_VALUE).find();
        }
        List<Suggestion> fitting = why.spills().isTheAllocatorsDoing()
                ? new Suggestions(why, workers, Long.MAX_VALUE, 0).find()
                : List.of();
        long ceiling = Ranking.DEFAULT.cost(result) - worthwhile(result);
        return !fitting.isEmpty() || ceiling < result.get(Metric.FLOOR_BYTES)
                ? fitting
                : new Suggestions(why, workers, ceiling, result.get(Metric.FALLBACKS)).find();
    }

    private static long worthwhile(Result result) {
        return Math.max(Sizes.MIB, Ranking.DEFAULT.cost(result) / WORTHWHILE);
    }

    private static List<String> doubling(long least, long most) {
        return LongStream.iterate(least, size -> size <= most, size -> 2 * size)
                .mapToObj(Sizes::exact)
                .toList();
    }

    private List<Suggestion> find() {
        Run run = why.run();
        String own = AllocatorChoice.isRecorded(run.allocator())
                ? run.trace().header().allocator()
                : run.allocator().name();
        // Only a built-in strategy can be given one more option, or a route, and still be what the user has.
        boolean known =
                Strategies.BUILT_IN.stream().anyMatch(strategy -> own.matches(strategy.name() + "(:[\\w=,.:+-]*)?"));
        List<Suggestion> changes = known
                ? settingsOf(own)
                        .flatMap(Optional::stream)
                        .sorted(Comparator.comparingLong(Suggestion::cost))
                        .toList()
                : forAnyEngine().flatMap(Optional::stream).toList();
        List<Suggestion> another = own.startsWith(Strategies.RECOMMENDED)
                ? List.of()
                : attempt("In a Java engine, use Heaptape's adaptive allocator", Strategies.RECOMMENDED).stream()
                        .toList();
        return Stream.concat(changes.stream().limit(OFFERED - another.size()), another.stream())
                .toList();
    }

    /** Most engines use VMA. For the others, best fit stands in. */
    private Stream<Optional<Suggestion>> forAnyEngine() {
        return Stream.of(
                vmaBlock(VMA),
                sweep(
                                BLOCKS,
                                block -> with(Strategies.DEFAULT, "block", block),
                                block -> "In an allocator of your own, take blocks of " + readable(block))
                        .or(() -> dedicated(Strategies.DEFAULT)));
    }

    private Stream<Optional<Suggestion>> settingsOf(String own) {
        if (own.startsWith(VMA)) {
            return Stream.of(
                    vmaBlock(own),
                    attempt(
                            "With VMA, add VMA_ALLOCATION_CREATE_STRATEGY_MIN_MEMORY_BIT to each allocation",
                            with(own, "strategy", "min-memory")),
                    sweep(
                            DEDICATED,
                            size -> route(own, "min-size = \"" + size + "\"", "passthrough"),
                            size -> "With VMA, add VMA_ALLOCATION_CREATE_DEDICATED_MEMORY_BIT to allocations of "
                                    + readable(size) + " or more"),
                    apart(own, VMA + ":block=8MiB"));
        }
        return Stream.of(
                sweep(BLOCKS, block -> with(own, "block", block), block -> "Take blocks of " + readable(block)),
                dedicated(own),
                attempt("Give empty blocks back", with(own, "max-empty", "0")),
                apart(own, Strategies.DEFAULT));
    }

    private Optional<Suggestion> vmaBlock(String vma) {
        return sweep(
                BestVmaBlockSize.BLOCKS,
                block -> with(vma, "block", block),
                block -> "With VMA, set preferredLargeHeapBlockSize to " + Sizes.parse(block));
    }

    private Optional<Suggestion> dedicated(String own) {
        return sweep(
                DEDICATED,
                size -> with(own, "dedicated", size),
                size -> "Give requests of " + readable(size) + " or more a block of their own");
    }

    /**
     * Tries a separate route for the small allocations that pin nearly empty blocks, or else for staging buffers if
     * holes waste much.
     */
    private Optional<Suggestion> apart(String own, String other) {
        List<Moment.Pin> pins = why.peak().pins();
        long least = worthwhile(why.result());
        if (pins.stream().mapToLong(Moment.Pin::pinnedBytes).sum() >= least) {
            long small = pins.stream()
                    .mapToLong(pin -> pin.allocation().bytes())
                    .max()
                    .orElseThrow();
            return attempt(
                    "Keep allocations of up to " + Sizes.format(small) + " in blocks apart",
                    route(own, "max-size = " + small, other));
        }
        return why.peak().parts().holes() < least
                ? Optional.empty()
                : attempt(
                        "Keep staging buffers in blocks apart",
                        route(own, "kind = \"buffer\", only-usage = [\"transfer-src\"]", other));
    }

    private static String readable(String size) {
        return size.replaceFirst("\\d+", "$0 ");
    }

    /** An allocator's name with an option, in place of any value that it had. */
    private static String with(String allocator, String option, String value) {
        String[] parts = allocator.split(":", 2);
        return Stream.concat(
                        Stream.of(parts)
                                .skip(1)
                                .flatMap(options -> Stream.of(options.split(",")))
                                .filter(given -> !given.isEmpty() && !given.startsWith(option + "=")),
                        Stream.of(option + "=" + value))
                .collect(Collectors.joining(",", parts[0] + ":", ""));
    }

    private static String route(String allocator, String match, String other) {
        return "allocator = \"" + allocator + "\"\n[[route]]\nmatch = { " + match + " }\nallocator = \"" + other
                + "\"\n";
    }

    private Optional<Suggestion> attempt(String what, String allocator) {
        return sweep(List.of(allocator), same -> same, unused -> what);
    }

    private Optional<Suggestion> sweep(
            List<String> values, UnaryOperator<String> allocator, UnaryOperator<String> what) {
        List<String> allocators = values.stream().map(allocator).toList();
        return tuner.cheapest(allocators, ceiling, fallbacks)
                .map(best -> new Suggestion(what.apply(values.get(allocators.indexOf(best.toml()))), best));
    }
}
