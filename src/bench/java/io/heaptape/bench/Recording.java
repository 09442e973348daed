package io.heaptape.bench;

import io.heaptape.internal.OutputFile;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Table;
import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What recording a program that draws a lot costs, with no layer, ours and GFXReconstruct. It runs on a driver that draws nothing, so all its time is the CPU's. */
final class Recording {
    private static final int FRAMES = 8000;
    private static final int ROUNDS = 21;

    /** The microseconds of a quick frame, the milliseconds from the program's end to the recorder's, and the most bytes in files and in the recorder's memory. */
    private record Cost(double frame, double ready, double disk, double tape, double resident) {}

    private final Path engine;
    private final Path folder;

    private Recording(Path engine, Path folder) {
        this.engine = engine;
        this.folder = folder;
    }

    static void report(Path scratch) throws IOException, InterruptedException {
        Path engine = scratch.resolve("engine");
        Bench.millis(1, "tools/install-shim");
        Bench.millis(1, "cc", "-O2", "src/test/c/engine.c", "-o", engine, "-pthread", "-lvulkan");
        Recording recording = new Recording(engine, Files.createDirectory(scratch.resolve("tapes")));
        Map<String, List<Cost>> costs = new LinkedHashMap<>();
        for (int round = 0; round < ROUNDS; round++) {
            // To a native program, the agent is no recorder at all.
            for (String way : List.of("agent", "native", "layer")) {
                if (round == 0 || !way.equals("layer")) {
                    costs.computeIfAbsent(way, unused -> new ArrayList<>())
                            .add(recording.run(way, way.equals("layer") ? FRAMES / 40 : FRAMES));
                }
            }
        }
        costs.put("native, 100,000 frames", List.of(recording.run("native", 100_000)));
        List<Cost> plain = costs.remove("agent");
        Table table = new Table("lrrrrr")
                .row(
                        "recording 5,000 draws a frame",
                        "frame / no layer's",
                        "middle half of the rounds",
                        "tape ready after",
                        "disk / tape",
                        "recorder's memory");
        costs.forEach((way, runs) -> {
            double[] ratios = IntStream.range(0, runs.size())
                    .mapToDouble(i -> runs.get(i).frame / plain.get(i).frame)
                    .sorted()
                    .toArray();
            Cost last = runs.get(runs.size() - 1);
            table.row(
                    way.equals("layer") ? "GFXReconstruct, " + FRAMES / 40 + " frames" : way,
                    String.format(Locale.ROOT, "%.3f", ratios[ratios.length / 2]),
                    ratios.length == 1
                            ? "one run"
                            : String.format(
                                    Locale.ROOT,
                                    "%.3f to %.3f",
                                    ratios[ratios.length / 4],
                                    ratios[3 * ratios.length / 4]),
                    Math.round(last.ready) + " ms",
                    String.format(Locale.ROOT, "%.1f", last.disk / last.tape),
                    Sizes.format((long) last.resident));
        });
        System.out.println(table.text("") + "A frame with no layer takes " + plain.get(0).frame + " microseconds.\n");
        Files.delete(recording.folder);
    }

    private Cost run(String way, int frames) throws IOException, InterruptedException {
        Path tape = folder.resolve("t.tape");
        ProcessBuilder builder = new ProcessBuilder(
                        "tools/heaptape",
                        "record",
                        "--with",
                        way,
                        "--device",
                        "radv:navi21",
                        "-o",
                        tape.toString(),
                        "--",
                        engine.toString(),
                        "draws",
                        Integer.toString(frames))
                .redirectError(ProcessBuilder.Redirect.DISCARD);
        Process recorder = builder.start();
        long printed = 0;
        long disk = 0;
        long resident = 0;
        while (!recorder.waitFor(20, TimeUnit.MILLISECONDS)) {
            printed = printed == 0 && recorder.getInputStream().available() > 0 ? System.nanoTime() : printed;
            disk = Math.max(disk, bytesIn(folder.toFile()));
            resident = Math.max(resident, resident(recorder));
        }
        double ready = printed == 0 ? 0 : (System.nanoTime() - printed) / 1e6;
        long size = tape.toFile().length();
        OutputFile.delete(tape);
        return new Cost(
                Double.parseDouble(
                        new String(recorder.getInputStream().readAllBytes(), StandardCharsets.UTF_8).strip()),
                ready,
                (double) Math.max(disk, size),
                (double) size,
                (double) resident);
    }

    private static long bytesIn(File file) {
        File[] inside = file.listFiles();
        return inside == null
                ? file.length()
                : Stream.of(inside).mapToLong(Recording::bytesIn).sum();
    }

    private static long resident(Process process) {
        try {
            return 4096
                    * Long.parseLong(Files.readString(Path.of("/proc/" + process.pid() + "/statm"))
                            .split(" ", -1)[1]);
        } catch (IOException e) {
            return 0;
        }
    }
}
