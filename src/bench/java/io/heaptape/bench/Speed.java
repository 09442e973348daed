package io.heaptape.bench;

import io.heaptape.internal.Table;
import io.heaptape.internal.files.OutputFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs the JMH benchmarks in rounds, and prints each as a ratio to its peer in the same round. */
final class Speed {
    private static final int ROUNDS = Integer.getInteger("rounds", 5);
    private static final List<String> WORKLOADS =
            Stream.concat(Bench.GAMES.stream(), Stream.of("churn")).toList();

    private record Pair(double ours, double peer) {
        double ratio() {
            return ours / peer;
        }
    }

    private final Map<String, Double> nanos = new HashMap<>();
    private final Map<String, List<Pair>> rows = new LinkedHashMap<>();

    private Speed() {}

    static void report(Path agent, Path scratch) {
        Speed speed = new Speed();
        for (int round = 1; round <= ROUNDS; round++) {
            System.err.println("round " + round + " of " + ROUNDS);
            // A workload at a time, so that peers run within seconds of each other, on a machine that is equally busy.
            WORKLOADS.forEach(workload -> speed.run(of(AllocatorBench.class).param("workload", workload), ""));
            Stream.of(ReplayBench.class, PlacementBench.class, RecorderBench.class, AgentBench.class)
                    .forEach(bench -> speed.run(of(bench), ""));
            Path tape = scratch.resolve("agent.tape");
            speed.run(of(AgentBench.class), "+agent", "-javaagent:" + agent + "=" + tape);
            OutputFile.delete(tape);
            speed.addRound();
        }
        Table table = new Table("lrrrr").row("", "ours", "peer", "ours / peer", "over the rounds");
        speed.rows.forEach((what, pairs) -> {
            pairs.sort(Comparator.comparingDouble(Pair::ratio));
            Pair median = pairs.get(pairs.size() / 2);
            table.row(
                    what,
                    Math.round(median.ours) + " ns",
                    Math.round(median.peer) + " ns",
                    String.format(Locale.ROOT, "%.2f", median.ratio()),
                    String.format(
                            Locale.ROOT,
                            "%.2f to %.2f",
                            pairs.get(0).ratio(),
                            pairs.get(pairs.size() - 1).ratio()));
        });
        System.out.println(table.text(""));
    }

    private static ChainedOptionsBuilder of(Class<?> bench) {
        return new OptionsBuilder().include(bench.getName());
    }

    /** Keeps the median of the iterations, which a busy neighbour disturbs less than the mean. */
    private void run(ChainedOptionsBuilder bench, String suffix, String... jvmArguments) {
        try {
            for (RunResult result : new Runner(bench.mode(Mode.AverageTime)
                            .timeUnit(TimeUnit.NANOSECONDS)
                            .forks(1)
                            .warmupIterations(3)
                            .warmupTime(TimeValue.seconds(1))
                            .measurementIterations(5)
                            .measurementTime(TimeValue.milliseconds(500))
                            .jvmArgsAppend(Stream.concat(
                                            Stream.of(
                                                    "-XX:+UseParallelGC",
                                                    "-Xms256m",
                                                    "-Xmx256m",
                                                    "-XX:+AlwaysPreTouch"),
                                            Stream.of(jvmArguments))
                                    .toArray(String[]::new))
                            .verbosity(VerboseMode.SILENT)
                            .shouldFailOnError(true)
                            .build())
                    .run()) {
                String parameter = result.getParams().getParamsKeys().stream()
                        .map(key -> ":" + result.getParams().getParam(key))
                        .collect(Collectors.joining());
                nanos.put(
                        result.getPrimaryResult().getLabel() + parameter + suffix,
                        result.getPrimaryResult().getStatistics().getPercentile(50));
            }
        } catch (RunnerException e) {
            throw new IllegalStateException(bench.build().getIncludes() + " failed", e);
        }
    }

    private double per(String key, long count) {
        return nanos.get(key) / count;
    }

    private void row(String what, double ours, double peer) {
        rows.computeIfAbsent(what, unused -> new ArrayList<>()).add(new Pair(ours, peer));
    }

    private void addRound() {
        for (String workload : WORKLOADS) {
            int calls = Calls.of(workload).slots.length;
            row(
                    "a call to tlsf / to bare VMA, " + workload,
                    per("tlsf:" + workload, calls),
                    per("bareVma:" + workload, calls));
            row(
                    "a call to adaptive / to tlsf, " + workload,
                    per("adaptive:" + workload, calls),
                    per("tlsf:" + workload, calls));
        }
        int churn = Calls.of("churn").slots.length;
        double virtual = per("virtualBlock", churn);
        row("a call to the TLSF placement / to a virtual block", per("placement", churn), virtual);
        row(
                "an event of a whole replay / a call to bare VMA",
                per("replay:churn", Calls.trace("churn").events().size()),
                per("bareVma:churn", churn));
        int small = Calls.trace("small-10000").events().size();
        row(
                "an event with 100,000 live / with 10,000",
                per("replay:small-100000", small),
                per("replay:small-10000", small));
        for (String threads : List.of("oneThread", "twoThreads")) {
            double added = per(threads + ":true", RecorderBench.BURST) - per(threads + ":false", RecorderBench.BURST);
            row(
                    "what the recorder adds, " + (threads.equals("oneThread") ? "one thread" : "two threads")
                            + " / a virtual-block call",
                    added,
                    virtual);
        }
        double own = per("createAndDestroy", AgentBench.PAIRS);
        row(
                "what the agent adds to a create and destroy / their own cost",
                per("createAndDestroy+agent", AgentBench.PAIRS) - own,
                own);
    }
}
