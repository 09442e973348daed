package io.heaptape.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.Request;
import io.heaptape.device.Profiles;
import io.heaptape.device.simulated.SimulatedDevice;
import io.heaptape.record.Recorder;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Needs;
import io.heaptape.testing.RawTape;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.tape.TapeWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Processes that are killed, disks that fill, and input that is past a limit. */
class DisasterTest {
    @TempDir
    Path folder;

    /** Allocates and destroys through a recorder until it is killed. */
    static final class EndlessEngine {
        public static void main(String[] args) {
            Recorder recorder = Recorder.start(
                    Path.of(args[0]), new SimulatedDevice(Profiles.named("desktop")), Allocators.named("tlsf"));
            Random random = new Random(1);
            Allocation[] live = new Allocation[100];
            for (int i = 0; ; i = (i + 1) % live.length) {
                if (live[i] != null) {
                    recorder.destroy(live[i]);
                }
                live[i] = recorder.allocate(
                        Request.builder(1 + random.nextInt(1 << 20)).build());
            }
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3, 4})
    void aRecordingThatIsKilledAtAnyMomentReplaysCleanly(long seed) throws IOException, InterruptedException {
        Path tape = folder.resolve("killed.tape");
        long bytes = 2000L + new Random(seed).nextInt(400_000);
        Process engine = new ProcessBuilder(Cli.javaCommand(EndlessEngine.class.getName(), tape)).start();
        try {
            while (engine.isAlive() && tape.toFile().length() < bytes) {
                Thread.sleep(1);
            }
            Thread.sleep(new Random(seed).nextInt(30));
        } finally {
            engine.destroyForcibly().waitFor();
        }
        Cli run = Cli.run("replay", tape, "--allocator", "recorded", "--json").expect(0);
        assertThat(run.json().number("events")).isPositive();
        assertThat(run.json().objects("warnings").stream()
                        .map(each -> each.text("rule"))
                        .distinct())
                .containsExactlyInAnyOrder("live-at-stop", "cut-short");
    }

    /** Runs a command for which the disk is full once a file has 2 KiB. */
    private Cli withFullDisk(Object... args) {
        Needs.skipUnless(Files.exists(Path.of("/bin/bash")), "limiting a file's size takes bash");
        List<String> command = new ArrayList<>(List.of("/bin/bash", "-c", "ulimit -f 2; exec \"$@\"", "bash"));
        command.addAll(Cli.javaCommand("-XX:-UsePerfData", Main.class.getName()));
        Stream.of(args).forEach(arg -> command.add(arg.toString()));
        return Cli.process(folder, Map.of(), command);
    }

    @Test
    void aFullDiskUnderApproveLeavesTheOldFile() throws IOException {
        Path suite = Runs.write(folder.resolve("suite.toml"), "[[case]]\ntraces = ['t.tape']\n");
        Cli.run("generate", "churn", "--events", 500, "-o", folder.resolve("t.tape"))
                .expect(0);
        Cli.run("approve", suite).expect(0);
        Path golden = folder.resolve("t/tlsf.recorded.approved.txt");
        String approved = Files.readString(golden);
        Cli.run("generate", "churn", "--events", 600, "-o", folder.resolve("t.tape"))
                .expect(0);
        assertThat(withFullDisk("approve", suite).refusal()).contains("cannot write", "tlsf.recorded.approved.txt");
        assertThat(golden).hasContent(approved);
        assertThat(folder.resolve("t").toFile().list()).containsExactly("tlsf.recorded.approved.txt");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "generate churn -o out.tape",
                "import IN -o out.jsonl",
                "replay IN --record out.tape",
                "compare IN --html out.html"
            })
    void aFullDiskLeavesNoPartOfAnOutput(String command) {
        Path in = Path.of("traces/zink-glmark2.tape").toAbsolutePath();
        Object[] words = Stream.of(command.split(" "))
                .map(word -> word.equals("IN") ? in : word)
                .toArray();
        assertThat(withFullDisk(words).refusal()).contains("cannot write out.");
        assertThat(folder).isEmptyDirectory();
    }

    private String refusalIn(String heap, Object... args) {
        return Cli.java(
                        folder,
                        Stream.concat(Stream.of("-Xmx" + heap, Main.class.getName()), Stream.of(args))
                                .toArray())
                .refusal();
    }

    private Path gzipped(String start, String repeated, int times) throws IOException {
        Path file = folder.resolve("bomb.gz");
        try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(file))) {
            out.write(Runs.json(start).getBytes(StandardCharsets.UTF_8));
            byte[] mebibyte = repeated.repeat((1 << 20) / repeated.length()).getBytes(StandardCharsets.UTF_8);
            for (int i = 0; i < times; i++) {
                out.write(mebibyte);
            }
        }
        return file;
    }

    @Test
    void anEndlessLineIsRefused() throws IOException {
        Path file = gzipped("{'op':'frame'}\n{'op':'mark','name':'", "a", 300);
        assertThat(refusalIn("192m", "replay", file)).contains("bomb.gz:2", "characters");
    }

    @Test
    void anEndlessFileIsRefused() throws IOException {
        Path file = gzipped("{'name':'x',\n", "\n", 300);
        assertThat(refusalIn("192m", "devices", file)).contains("bomb.gz", "characters");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "replay|deep.jsonl|{\"op\":\"frame\",\"a\":|[",
                "devices|deep.json|{\"a\":|{\"a\":",
                "verify|suite.toml|a = |[",
                "verify|suite.toml|a = |{a = ",
                "verify|suite.toml|a|.a"
            })
    void deepNestingIsRefused(String command, String name, String start, String step) throws IOException {
        Path file = Files.writeString(
                folder.resolve(name), start + step.repeat(20_000) + (step.equals(".a") ? " = 1" : ""));
        assertThat(Cli.run(command, file).refusal()).contains(name + ":1").containsIgnoringCase("nest");
    }

    @Test
    void tooManyLiveAllocationsAreRefusedAtTheirEvent() throws IOException {
        Path tape = folder.resolve("many.tape");
        Request request = Request.builder(64).build();
        try (OutputStream out = Files.newOutputStream(tape)) {
            TapeWriter writer = new TapeWriter("many", out, Header.EMPTY);
            writer.write(new Event.Allocate(0, request, null));
            LongStream.rangeClosed(1, 1 << 21).forEach(id -> writer.write(new Event.Alias(id, 0, 0, request)));
            writer.finish();
        }
        assertThat(refusalIn("256m", "replay", tape)).contains("event 2097153", "more than 2097152", "live");
        assertThat(refusalIn("24m", "replay", tape)).contains("out of memory", "-Xmx");
    }

    @Test
    void aChunkOfMillionsOfEmptyRequestsIsRefused() throws IOException {
        byte[] requests = new byte[8 << 20];
        for (int i = 0; i < requests.length; i += 2) {
            requests[i] = 12 << 3 | 2;
        }
        Path tape = Files.write(
                folder.resolve("odd.tape"),
                new RawTape().frame('H', new byte[0]).frame('C', requests).bytes());
        assertThat(refusalIn("48m", "replay", tape)).contains("odd.tape", "byte 37", "fields");
    }

    @Test
    void aFrameThatInflatesPastTheLimitIsRefused() throws IOException {
        Path tape = Files.write(
                folder.resolve("odd.tape"),
                new RawTape()
                        .frame('H', new byte[0])
                        .frame('C', new byte[100 << 20])
                        .bytes());
        assertThat(refusalIn("48m", "replay", tape)).contains("odd.tape", "byte 37");
    }

    @ParameterizedTest
    @ValueSource(strings = {"tlsf", "first-fit", "buddy", "linear", "pool", "passthrough", "vma"})
    void sizesNearTheLargestLongFailAndNothingElseDoes(String allocator) {
        Result result = Runs.replay("""
                {'op':'allocate','id':1,'size':100}
                {'op':'allocate','id':2,'size':9223372036854775807,'alignment':1099511627776}
                {'op':'allocate','id':3,'size':9223372036854775000,'alignment':4096}
                {'op':'allocate','id':4,'size':4611686018427387904}
                {'op':'release'}""", allocator, Profiles.named("gtx1060"));
        assertThat(result.violations().kept()).isEmpty();
        assertThat(result.get(Metric.FAILED_ALLOCATIONS)).isEqualTo(3);
        assertThat(result.get(Metric.PEAK_LIVE_BYTES)).isEqualTo(100);
    }
}
