package io.heaptape.bench;

import io.heaptape.allocator.Allocators;
import io.heaptape.explore.Ranking;
import io.heaptape.explore.Standings;
import io.heaptape.explore.VmaAtItsBest;
import io.heaptape.explore.Workers;
import io.heaptape.explore.Workload;
import io.heaptape.importer.Traces;
import io.heaptape.internal.FilePaths;
import io.heaptape.internal.OutputFile;
import io.heaptape.internal.Table;
import io.heaptape.internal.Words;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.trace.Event;
import io.heaptape.trace.EventList;
import io.heaptape.trace.Header;
import io.heaptape.trace.TapeWriter;
import io.heaptape.trace.Trace;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** What tools/bench runs. The arguments are the agent's jar, and then the parts to run and any further traces. */
public final class Bench {
    static final List<String> GAMES = List.of("warzone2100-skirmish", "supertuxkart-lighthouse", "zink-glmark2");

    private static final List<String> PARTS = List.of("memory", "speed", "process", "record");

    private Bench() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        List<String> rest = List.of(args).subList(1, args.length);
        List<String> parts = rest.stream().anyMatch(PARTS::contains) ? rest : PARTS;
        Path scratch = Files.createTempDirectory("heaptape-bench");
        try {
            if (parts.contains("memory")) {
                memory(rest.stream()
                        .filter(arg -> !PARTS.contains(arg))
                        .map(Path::of)
                        .toList());
            }
            if (parts.contains("speed")) {
                Speed.report(Path.of(args[0]), scratch);
            }
            if (parts.contains("process")) {
                processes(scratch);
            }
            if (parts.contains("record")) {
                Recording.report(scratch);
            }
        } finally {
            FilePaths.below(scratch, 1).forEach(OutputFile::delete);
            Files.delete(scratch);
        }
    }

    /** The rest of a frame. A thread that slept through it would wake on a cold core, which swamps what is measured. */
    static void pause() {
        long end = System.nanoTime() + 3_000_000;
        while (System.nanoTime() < end) {
            Thread.onSpinWait();
        }
    }

    private static void memory(List<Path> more) {
        Table table = new Table("lrrrrrrrr")
                .row(
                        "peak reserved / floor",
                        "tlsf",
                        "device allocs",
                        "vma",
                        "device allocs",
                        "VMA's best block",
                        "ratio",
                        "device allocs",
                        "tape bytes / event");
        for (Path file : Stream.concat(FilePaths.matching(Path.of("traces"), "*.tape", "").stream(), more.stream())
                .toList()) {
            try (Trace trace = Traces.open(file)) {
                row(table, FilePaths.stem(file), trace);
            }
        }
        for (Workload workload : Workload.values()) {
            List<Event> events = new ArrayList<>();
            workload.generate(400_000, 1, events::add);
            row(table, Words.of(workload), new EventList("", Header.EMPTY, events));
        }
        System.out.println(table.text(""));
    }

    private static void row(Table table, String name, Trace trace) {
        List<Object> cells = new ArrayList<>(List.of(name));
        Result result = null;
        for (String allocator : List.of("tlsf", "vma")) {
            result = new Run(trace, Allocators.named(allocator), DeviceChoice.RECORDED).run();
            cells.addAll(List.of(
                    String.format(Locale.ROOT, "%.3f", result.overFloor()), result.get(Metric.DEVICE_ALLOCATIONS)));
        }
        Standings.Entrant best = VmaAtItsBest.find(
                        List.of(new Run(trace, Allocators.named("vma"), DeviceChoice.RECORDED)),
                        Ranking.DEFAULT,
                        new Workers(2, (what, done, total) -> {}))
                .orElseThrow();
        cells.addAll(List.of(
                best.allocator(), String.format(Locale.ROOT, "%.3f", best.overFloor()), best.deviceAllocations()));
        ByteArrayOutputStream tape = new ByteArrayOutputStream();
        trace.copyTo(new TapeWriter(name, tape, trace.header()));
        cells.add(String.format(Locale.ROOT, "%.1f", (double) tape.size() / result.get(Metric.EVENTS)));
        table.row(cells);
    }

    private static void processes(Path scratch) throws IOException, InterruptedException {
        Table table = new Table("lrrr").row("whole processes", "ours", "peer", "ours / peer");
        Files.writeString(scratch.resolve("Empty.java"), "class Empty { public static void main(String[] args) {} }");
        Path bin = Path.of(System.getProperty("java.home"), "bin");
        millis(1, bin.resolve("javac"), scratch.resolve("Empty.java"));
        for (String game : GAMES) {
            double ours = millis(21, "tools/heaptape", "replay", "traces/" + game + ".tape");
            row(
                    table,
                    "replay of " + game + " / an empty Java program",
                    ours,
                    millis(21, bin.resolve("java"), "-cp", scratch, "Empty"));
        }
        Path adapter = scratch.resolve("vma");
        millis(1, "tools/unpack-package", "libvulkan-memory-allocator-dev", "target/test-libs/vma");
        millis(
                1,
                "c++",
                "-O2",
                "-Isrc/main/c",
                "-Itarget/test-libs/vma/usr/include",
                "src/example/c/vma_adapter.cpp",
                "-o",
                adapter);
        for (String game : GAMES) {
            String trace = "traces/" + game + ".tape";
            row(
                    table,
                    "replay of " + game + " with VMA's C++ header through exec / with tlsf",
                    millis(11, "tools/heaptape", "replay", trace, "--allocator", "exec:'" + adapter + "'"),
                    millis(11, "tools/heaptape", "replay", trace));
        }
        Path tape = scratch.resolve("long.tape");
        List<Double> times = new ArrayList<>();
        for (long events : List.of(10_000_000L, 100_000_000L)) {
            millis(1, "tools/heaptape", "generate", "churn", "--events", events, "-o", tape);
            times.add(millis(1, "tools/heaptape", "replay", tape));
        }
        row(table, "100 million events of churn / 10 million, in -Xmx256m", times.get(1), times.get(0));
        System.out.println(table.text(""));
    }

    private static void row(Table table, String what, double ours, double peer) {
        table.row(
                what,
                Math.round(ours) + " ms",
                Math.round(peer) + " ms",
                String.format(Locale.ROOT, "%.2f", ours / peer));
    }

    /** The median time of a command that must succeed. */
    static double millis(int runs, Object... command) throws IOException, InterruptedException {
        ProcessBuilder builder = new ProcessBuilder(
                        Stream.of(command).map(Object::toString).toList())
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .redirectError(ProcessBuilder.Redirect.DISCARD);
        builder.environment().put("HEAPTAPE_OPTS", "-Xmx256m");
        double[] times = new double[runs];
        for (int i = 0; i < runs; i++) {
            long start = System.nanoTime();
            if (builder.start().waitFor() != 0) {
                throw new IllegalStateException(builder.command() + " failed");
            }
            times[i] = (System.nanoTime() - start) / 1e6;
        }
        Arrays.sort(times);
        return times[runs / 2];
    }
}
