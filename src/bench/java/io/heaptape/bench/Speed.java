package io.heaptape.bench;

import io.heaptape.internal.Table;
import java.nio.file.Path;
import java.util.HashMap;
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
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs the JMH benchmarks, and prints each as a ratio to its peer in the same run. */
final class Speed {
    private final Map<String, Double> nanos = new HashMap<>();
    private final Table table = new Table("lrrr").row("", "ours", "peer", "ours / peer");

    private Speed() {}

    static void report(Path agent, Path scratch) throws RunnerException {
        Speed speed = new Speed();
        Stream.of(AllocatorBench.class, PlacementBench.class, ReplayBench.class, RecorderBench.class, AgentBench.class)
                .forEach(bench -> speed.run(bench, ""));
        speed.run(AgentBench.class, "+agent", "-javaagent:" + agent + "=" + scratch.resolve("agent.tape"));
        speed.print();
    }

    /** Keeps the median of the iterations of two JVMs, which a busy neighbour disturbs less than the mean. */
    private void run(Class<?> bench, String suffix, String... jvmArguments) {
        System.err.println("measuring " + bench.getSimpleName() + suffix);
        try {
            for (RunResult result : new Runner(new OptionsBuilder()
                            .include(bench.getName())
                            .mode(Mode.AverageTime)
                            .timeUnit(TimeUnit.NANOSECONDS)
                            .forks(Integer.getInteger("forks", 2))
                            .warmupIterations(3)
                            .warmupTime(TimeValue.seconds(1))
                            .measurementIterations(5)
                            .measurementTime(TimeValue.milliseconds(500))
                            .jvmArgsAppend(Stream.concat(
                                            Stream.of("-Xms256m", "-Xmx256m", "-XX:+AlwaysPreTouch"),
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
            throw new IllegalStateException(bench.getSimpleName() + " failed", e);
        }
    }

    private double per(String key, long count) {
        return nanos.get(key) / count;
    }

    private void row(String what, double ours, double peer) {
        table.row(
                what,
                Math.round(ours) + " ns",
                Math.round(peer) + " ns",
                String.format(Locale.ROOT, "%.2f", ours / peer));
    }

    private void print() {
        for (String workload :
                Stream.concat(Stream.of("churn"), Bench.GAMES.stream()).toList()) {
            int calls = Calls.of(workload).slots.length;
            row(
                    "a call to tlsf / to bare VMA, " + workload,
                    per("tlsf:" + workload, calls),
                    per("bareVma:" + workload, calls));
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
        System.out.println(table.text(""));
    }
}
