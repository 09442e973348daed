package io.heaptape.bench;

import io.heaptape.internal.Sizes;
import io.heaptape.internal.Table;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.testing.Drivers;
import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** What recording a native program costs: for each kind of call, on disk, and to import. */
final class Recording {
    private static final int ROUNDS = 21;
    private static final int PEER_ROUNDS = 3;
    private static final int ALLOCATIONS = 1_000_000;

    private final Path scratch;
    private final Path folder;
    private final Path tape;

    private Recording(Path scratch) throws IOException {
        this.scratch = scratch;
        this.folder = Files.createDirectory(scratch.resolve("tapes"));
        this.tape = folder.resolve("t.tape");
    }

    static void report(Path scratch) throws IOException, InterruptedException {
        Bench.millis(1, "tools/install-shim");
        Bench.millis(1, "cc", "-O2", "src/bench/c/calls.c", "-o", scratch.resolve("calls"), "-lvulkan");
        Bench.millis(1, "cc", "-O2", "src/test/c/engine.c", "-o", scratch.resolve("engine"), "-pthread", "-lvulkan");
        Recording recording = new Recording(scratch);
        recording.calls();
        recording.disk();
        recording.imports();
        FilePaths.deleteTree(recording.folder);
    }

    private static ProcessBuilder onLavapipe(Object... command) {
        ProcessBuilder builder = new ProcessBuilder(
                        Stream.of(command).map(Object::toString).toList())
                .redirectError(ProcessBuilder.Redirect.DISCARD);
        builder.environment().putAll(Drivers.environment("lavapipe"));
        return builder;
    }

    private static String output(ProcessBuilder builder) throws IOException, InterruptedException {
        Process process = builder.start();
        String text = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        if (process.waitFor() != 0) {
            throw new IllegalStateException(builder.command() + " failed");
        }
        return text;
    }

    /** The words of each line that calls.c prints. */
    private List<String[]> calls(int rounds, String... options) throws IOException, InterruptedException {
        return output(onLavapipe(Stream.of(
                                Stream.of("tools/heaptape", "record", "-o", tape),
                                Stream.of(options),
                                Stream.of("--", scratch.resolve("calls"), rounds))
                        .flatMap(words -> words)
                        .toArray()))
                .lines()
                .filter(line -> line.startsWith("vk"))
                .map(line -> line.replace(" -0", " 0").split(" ", -1))
                .toList();
    }

    private void calls() throws IOException, InterruptedException {
        List<String[]> plain = calls(ROUNDS, "--with", "native");
        List<String[]> radv = calls(ROUNDS, "--with", "native", "--device", "radv:navi21");
        List<String[]> sites = calls(PEER_ROUNDS, "--with", "native", "--call-sites");
        List<String[]> peer = calls(PEER_ROUNDS, "--with", "layer");
        Table table = new Table("lrrrrrrrr")
                .row(
                        "nanoseconds a call",
                        "lavapipe's own",
                        "our layer adds",
                        "control",
                        "with call sites",
                        "GFXReconstruct adds",
                        "RADV's own",
                        "our layer adds",
                        "control");
        for (int i = 0; i < plain.size(); i++) {
            String[] row = plain.get(i);
            table.row(
                    row[0],
                    row[1],
                    row[2],
                    row[3],
                    sites.get(i)[2],
                    peer.get(i)[2],
                    radv.get(i)[1],
                    radv.get(i)[2],
                    radv.get(i)[3]);
        }
        System.out.println(table.text(""));
    }

    /** A program that makes about a thousand uploads a second, which the recorder keeps up with, and one that it cannot. */
    private void disk() throws IOException, InterruptedException {
        Table table = new Table("lrrrr")
                .row("recording", "tape", "most on disk besides", "tape ready after", "recorder's memory");
        for (Map.Entry<String, Integer> run :
                List.of(Map.entry("forever", 5_000), Map.entry("forever", 50_000), Map.entry("burst", ALLOCATIONS))) {
            Files.deleteIfExists(tape);
            Path ended = scratch.resolve("ended");
            Process recorder = onLavapipe(
                            "tools/heaptape",
                            "record",
                            "--with",
                            "native",
                            "-o",
                            tape,
                            "--",
                            "sh",
                            "-c",
                            "\"$0\" $1 $2 >/dev/null; : > \"$3\"",
                            scratch.resolve("engine"),
                            run.getKey(),
                            run.getValue(),
                            ended)
                    .start();
            long disk = 0;
            long resident = 0;
            while (!recorder.waitFor(10, TimeUnit.MILLISECONDS)) {
                disk = Math.max(disk, bytesBesideTheTape(folder.toFile()));
                resident = Math.max(resident, resident(recorder));
            }
            table.row(
                    run.getValue()
                            + (run.getKey().equals("burst") ? " allocations at once" : " uploads, a millisecond apart"),
                    Sizes.format(Files.size(tape)),
                    Sizes.format(disk),
                    System.currentTimeMillis() - ended.toFile().lastModified() + " ms",
                    Sizes.format(resident));
        }
        System.out.println(table.text(""));
    }

    private void imports() throws IOException, InterruptedException {
        Path raw = folder.resolve("t.raw");
        output(onLavapipe(
                "sh",
                "-c",
                "env $(tools/heaptape layer -o \"$0\") \"$1\" burst $2",
                raw,
                scratch.resolve("engine"),
                ALLOCATIONS));
        double ours = Bench.millis(5, "tools/heaptape", "import", raw, "-o", tape);
        double peer = Bench.millis(5, "tools/heaptape", "import", tape, "-o", folder.resolve("copy.tape"));
        System.out.printf(
                Locale.ROOT,
                "Importing the layer's %s for a million allocations takes %.0f ms: %.2f times as long as copying their tape with import.%n%n",
                Sizes.format(Files.size(raw)),
                ours,
                ours / peer);
    }

    private long bytesBesideTheTape(File file) {
        File[] inside = file.listFiles();
        return inside != null
                ? Stream.of(inside).mapToLong(this::bytesBesideTheTape).sum()
                : file.toPath().equals(tape) ? 0 : file.length();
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
