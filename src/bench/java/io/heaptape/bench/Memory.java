package io.heaptape.bench;

import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.block.AdaptiveSettings;
import io.heaptape.explore.Workload;
import io.heaptape.importer.Traces;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Table;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.report.compare.TradeOffPlot;
import io.heaptape.trace.Event;
import io.heaptape.trace.EventList;
import io.heaptape.trace.Header;
import io.heaptape.trace.Trace;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Peak reserved bytes and device allocations, beside VMA at every block size. */
final class Memory {
    /** The captures that were in sight while the rules of {@code adaptive} were chosen. */
    private static final List<String> SEEN = List.of(
            "glmark2-rx580",
            "sample-engine",
            "short/neverball",
            "short/supertux",
            "supertuxkart-lighthouse",
            "supertuxkart-rx580",
            "warzone2100-rx580",
            "warzone2100-skirmish",
            "zink-glmark2");

    private static final List<String> HELD_OUT = List.of(
            "glmark2-steam-deck",
            "short/chromium-bsu",
            "short/extremetuxracer",
            "short/mpv",
            "short/supertuxkart-cocoa",
            "short/warzone2100-campaign",
            "supertuxkart-demo-steam-deck",
            "supertuxkart-steam-deck",
            "warzone2100-steam-deck");

    private record Case(String name, Trace trace, DeviceChoice device) {
        static Case of(Path file, String device) {
            try (Trace trace = Traces.open(file)) {
                return new Case(FilePaths.stem(file), EventList.of(trace), DeviceChoice.named(device));
            }
        }

        Result run(String allocator) {
            return new Run(trace, Allocators.named(allocator), device).run();
        }
    }

    /** Geometric means. */
    private record Means(double ratio, double calls) {
        static Means of(List<Case> cases, String allocator) {
            List<Result> results =
                    cases.stream().map(each -> each.run(allocator)).toList();
            return new Means(mean(results, Result::overFloor), mean(results, result ->
                    (double) result.get(Metric.DEVICE_ALLOCATIONS)));
        }

        private static double mean(List<Result> results, ToDoubleFunction<Result> figure) {
            return Math.exp(results.stream()
                    .mapToDouble(figure)
                    .map(Math::log)
                    .average()
                    .orElseThrow());
        }

        @Override
        public String toString() {
            return String.format(Locale.ROOT, "%.3f, %.0f", ratio, calls);
        }
    }

    private Memory() {}

    static void report(List<Path> more) {
        List<Case> seen = captures(SEEN);
        List<Case> heldOut = captures(HELD_OUT);
        List<Case> situations = situations();
        games(seen, heldOut);
        eachCase(Stream.of(
                        heldOut,
                        situations,
                        more.stream().map(file -> Case.of(file, "recorded")).toList())
                .flatMap(List::stream)
                .toList());
        rules(seen, situations);
    }

    private static List<Case> captures(List<String> names) {
        return names.stream()
                .map(name -> Case.of(Path.of("traces", name + ".tape"), "recorded"))
                .toList();
    }

    private static List<Case> situations() {
        List<Case> cases = new ArrayList<>(List.of(
                Case.of(Path.of("traces/situations/big-temporary.tape"), "recorded"),
                Case.of(Path.of("traces/situations/big-small-big.tape"), "desktop")));
        Stream.of("growing-batch", "window-resize", "load-drop-idle", "upload-then-cache")
                .forEach(name -> cases.add(Case.of(Path.of("traces/situations", name + ".tape"), "rtx3080")));
        for (Workload workload : List.of(Workload.CHURN, Workload.TRANSIENTS, Workload.STREAMING)) {
            List<Event> events = new ArrayList<>();
            workload.generate(100_000, 1, events::add);
            cases.add(new Case(Words.of(workload), new EventList("", Header.EMPTY, events), DeviceChoice.RECORDED));
        }
        return cases;
    }

    private static void games(List<Case> seen, List<Case> heldOut) {
        Table table = new Table("lrr").row("ratio, device allocations", "held out", "seen");
        List<TradeOffPlot.Point> points = new ArrayList<>();
        for (String allocator : Stream.of(
                        Stream.of("adaptive", "tlsf"),
                        IntStream.range(0, 8).mapToObj(power -> "vma:block=" + (1 << power) + "MiB"),
                        Stream.of("vma"),
                        Stream.of("dxvk", "wgpu-performance", "wgpu-memory-usage", "godot")
                                .map(model -> "docs/examples/" + model + ".toml"))
                .flatMap(names -> names)
                .toList()) {
            Means means = Means.of(heldOut, allocator);
            table.row(allocator, means, Means.of(seen, allocator));
            if (!allocator.endsWith(".toml")) {
                points.add(new TradeOffPlot.Point(
                        allocator,
                        allocator.replace(":block=", " "),
                        Math.round(means.calls),
                        means.ratio,
                        allocator.startsWith("vma")));
            }
        }
        Path plot = Path.of("target/bench/memory.svg");
        OutputFile.write(plot, TradeOffPlot.of("The held-out captures, as geometric means", points, false));
        System.out.println(table.text("") + "The plot is " + plot + "\n");
    }

    private static void eachCase(List<Case> cases) {
        Table table = new Table("lrrrr")
                .row("ratio, device allocations", "adaptive", "tlsf", "vma", "adaptive's bytes / vma's");
        for (Case each : cases) {
            Result ours = each.run("adaptive");
            Result vma = each.run("vma");
            table.row(
                    each.name,
                    cell(ours),
                    cell(each.run("tlsf")),
                    cell(vma),
                    String.format(Locale.ROOT, "%.3f", ours.overFloor() / vma.overFloor()));
        }
        System.out.println(table.text(""));
    }

    private static String cell(Result result) {
        return result.hasFinding()
                ? "fails"
                : new Means(result.overFloor(), (double) result.get(Metric.DEVICE_ALLOCATIONS)).toString();
    }

    /** Each rule switched off alone, with the situations that it changes by more than a tenth. */
    private static void rules(List<Case> seen, List<Case> situations) {
        Table table = new Table("lrl").row("adaptive without", "seen captures", "situations");
        List<Result> whole =
                situations.stream().map(each -> each.run("adaptive")).toList();
        for (AdaptiveSettings.Rule rule : AdaptiveSettings.Rule.values()) {
            String allocator = "adaptive:without=" + Words.of(rule);
            List<String> changes = new ArrayList<>();
            for (int i = 0; i < whole.size(); i++) {
                Result with = whole.get(i);
                Result without = situations.get(i).run(allocator);
                if (without.hasFinding()
                        || Stream.of(Metric.PEAK_RESERVED_BYTES, Metric.DEVICE_ALLOCATIONS)
                                .anyMatch(metric -> without.get(metric) > 1.1 * with.get(metric))) {
                    changes.add(situations.get(i).name + " " + cell(without));
                } else if (without.get(Metric.END_RESERVED_BYTES) > 2 * with.get(Metric.END_RESERVED_BYTES)) {
                    changes.add(
                            situations.get(i).name + " keeps " + Sizes.format(without.get(Metric.END_RESERVED_BYTES))
                                    + ", not " + Sizes.format(with.get(Metric.END_RESERVED_BYTES)));
                }
            }
            table.row(Words.of(rule), Means.of(seen, allocator), String.join("; ", changes));
        }
        System.out.println(table.text(""));
    }
}
