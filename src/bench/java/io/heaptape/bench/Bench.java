package io.heaptape.bench;

import io.heaptape.explain.GrowthFamilies;
import io.heaptape.internal.Table;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.internal.files.OutputFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** What tools/bench runs. The arguments are the agent's jar, and then the parts to run and any further traces. */
public final class Bench {
    static final List<String> GAMES = List.of("warzone2100-skirmish", "supertuxkart-lighthouse", "zink-glmark2");

    private static final List<String> PARTS = List.of("memory", "worst", "growth", "speed", "process", "record");

    private Bench() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        List<String> rest = List.of(args).subList(1, args.length);
        List<String> parts = rest.stream().anyMatch(PARTS::contains) ? rest : PARTS;
        Path scratch = Files.createTempDirectory("heaptape-bench");
        try {
            if (parts.contains("memory")) {
                Memory.report(rest.stream()
                        .filter(arg -> !PARTS.contains(arg))
                        .map(Path::of)
                        .toList());
            }
            if (parts.contains("worst")) {
                WorstCases.report();
            }
            if (parts.contains("growth")) {
                growth();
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

    /** The rule was shaped on seeds below 1000. */
    private static void growth() {
        Table table = new Table("llr").row("program", "leaks", "right of 100");
        GrowthFamilies.ALL.forEach(family -> table.row(
                family,
                family.leaks() ? "yes" : "no",
                LongStream.range(1000, 1100)
                        .parallel()
                        .filter(family::isJudgedRight)
                        .count()));
        System.out.println(table.text(""));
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
        millis(1, "tools/heaptape", "generate", "streaming", "--events", 1_000_000, "-o", tape);
        row(
                table,
                "the same for a million events of streaming",
                millis(7, "tools/heaptape", "replay", tape, "--allocator", "exec:'" + adapter + "'"),
                millis(7, "tools/heaptape", "replay", tape));
        millis(1, "tools/heaptape", "generate", "churn", "--events", 5_000_000, "-o", tape);
        double replay = millis(3, "tools/heaptape", "replay", tape);
        row(table, "info of five million events of churn / replay", millis(3, "tools/heaptape", "info", tape), replay);
        row(table, "diff of two such traces / one replay", millis(3, "tools/heaptape", "diff", tape, tape), replay);
        row(
                table,
                "explain until its findings are printed / replay",
                millisToFirstOutput("tools/heaptape", "explain", tape),
                replay);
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

    private static ProcessBuilder builder(Object... command) {
        ProcessBuilder builder = new ProcessBuilder(
                        Stream.of(command).map(Object::toString).toList())
                .redirectError(ProcessBuilder.Redirect.DISCARD);
        builder.environment().put("HEAPTAPE_OPTS", "-Xmx256m");
        return builder;
    }

    /** The median of three runs, each of which is stopped once it has printed something. */
    private static double millisToFirstOutput(Object... command) throws IOException, InterruptedException {
        double[] times = new double[3];
        for (int i = 0; i < times.length; i++) {
            long start = System.nanoTime();
            Process process = builder(command).start();
            if (process.getInputStream().read() < 0) {
                throw new IllegalStateException(List.of(command) + " printed nothing");
            }
            times[i] = (System.nanoTime() - start) / 1e6;
            process.destroy();
            process.waitFor();
        }
        Arrays.sort(times);
        return times[1];
    }

    /** The median time of a command that must succeed. */
    static double millis(int runs, Object... command) throws IOException, InterruptedException {
        ProcessBuilder builder = builder(command).redirectOutput(ProcessBuilder.Redirect.DISCARD);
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
