package io.heaptape.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.config.Strategy;
import io.heaptape.allocator.exec.Exec;
import io.heaptape.allocator.exec.ExecAllocator;
import io.heaptape.device.DeviceFiles;
import io.heaptape.device.Profiles;
import io.heaptape.golden.suite.Suite;
import io.heaptape.importer.Traces;
import io.heaptape.internal.process.Launch;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.testing.RawTape;
import io.heaptape.testing.Runs;
import io.heaptape.testing.ScriptedPeer;
import io.heaptape.trace.Trace;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/**
 * What tools/fuzz drives. An input may be refused, but nothing else may be thrown, and no allocator of Heaptape's may
 * break a rule on it.
 */
public enum Target {
    /** Any format that {@code import} reads. */
    TRACE,
    /** The content of a chunk, which checksums would otherwise keep a fuzzer from reaching. */
    CHUNK,
    DEVICE,
    ALLOCATOR,
    SUITE,
    /** What an {@code exec} allocator writes. No process is started for it. */
    PROTOCOL,
    /** The records of the first version of Heaptape's layer, after their magic number. */
    LAYER,
    /** The same of the present version, head and all. */
    STREAM;

    /** Every target names allocators through this, whose {@code exec} reads its command and never runs it. */
    private static final AllocatorChoice ALLOCATORS =
            new AllocatorChoice(Target.class.getClassLoader(), List.of(), new Strategy(Exec.NAME, "", null, options -> {
                options.checked(() -> Launch.parse(options.text("command", ""), Path.of("")));
                return Allocators.named("tlsf");
            }));

    private static final String CALLS = """
    {'op':'allocate','id':1,'size':1000,'hostAccess':'random'}
    {'op':'map','id':1}
    {'op':'flush','id':1}
    {'op':'select','size':1}
    {'op':'frame'}
    {'op':'allocate','id':2,'size':70000}
    {'op':'release'}""";

    private static final String WORKLOAD = """
            {'op':'allocate','id':1,'size':1000,'kind':'optimal-image','preferred':['device-local']}
            {'op':'allocate','id':2,'size':70000,'alignment':256,'hostAccess':'random'}
            {'op':'destroy','id':1}
            {'op':'allocate','id':3,'size':5000000}""";

    /** A TOML string that may name a path outside the scratch folder, which is not a fuzzer's to read. */
    private static final Pattern LEAVES_SCRATCH = Pattern.compile("['\"]\\s*[/\\\\]|\\.\\.|\\\\[uUx]");

    public static void fuzzerTestOneInput(byte[] input) throws IOException {
        Target target = valueOf(System.getProperty("target").toUpperCase(Locale.ROOT));
        String text = new String(input, StandardCharsets.ISO_8859_1).replace("\0", "");
        if ((target != SUITE && target != ALLOCATOR)
                || !LEAVES_SCRATCH.matcher(text).find()) {
            target.run(input, Path.of(System.getProperty("scratch")));
        }
    }

    void run(byte[] input, Path folder) throws IOException {
        Path file = Files.write(
                folder.resolve(this == ALLOCATOR || this == SUITE ? "input.toml" : "input"),
                this == CHUNK
                        ? new RawTape()
                                .frame('H', new byte[0])
                                .frame('C', input)
                                .bytes()
                        : input);
        if (this == LAYER || this == STREAM) {
            Files.write(
                    Files.writeString(file, this == LAYER ? "HTLAYER1" : "HTLAYER2"), input, StandardOpenOption.APPEND);
        }
        try {
            switch (this) {
                case TRACE, CHUNK, LAYER, STREAM -> replay(file);
                case DEVICE ->
                    DeviceFiles.readAll(file).forEach(device -> check(Runs.replay(WORKLOAD, "tlsf", device)));
                case ALLOCATOR -> replayWith(ALLOCATORS.parse(file.toString(), folder, "fuzz"));
                case PROTOCOL -> converse(new String(input, StandardCharsets.UTF_8));
                case SUITE -> new Suite(file, ALLOCATORS).inputs();
            }
        } catch (HeaptapeException refusal) {
            assertThat(refusal.getMessage()).isNotBlank().doesNotContain("java.lang.");
        }
    }

    private static void replay(Path file) {
        try (Trace trace = Traces.open(file)) {
            for (String allocator : List.of("tlsf", "buddy", "linear")) {
                check(new Run(trace, Runs.allocator(allocator), DeviceChoice.RECORDED).run());
            }
            Result recorded = new Run(trace, Runs.allocator("recorded"), DeviceChoice.RECORDED).run();
            assertThat(recorded.violations().kept())
                    .noneMatch(finding -> finding.message().contains(" threw java."));
        }
    }

    private static void replayWith(AllocatorFactory allocator) {
        // Neither is Heaptape's code, and the one has no placements to follow here.
        if (!allocator.version().contains("VMA") && !AllocatorChoice.isRecorded(allocator)) {
            check(Runs.replay(WORKLOAD, allocator, Profiles.named("gtx1060")));
        }
    }

    private static void converse(String answers) {
        // A finding quotes the line that it refuses, which must not pass for an exception.
        Result result = Runs.replay(
                CALLS,
                device -> new ExecAllocator(device, new ScriptedPeer(answers.replace("threw", "three"))),
                Profiles.named("gtx1060"));
        assertThat(result.violations().kept())
                .noneMatch(finding -> finding.message().contains(" threw java."));
    }

    private static void check(Result result) {
        assertThat(result.violations().kept()).isEmpty();
    }
}
