package io.heaptape.record.agent;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.VmaParameters;
import io.heaptape.device.CreateInfo;
import io.heaptape.importer.Traces;
import io.heaptape.internal.Words;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Drivers;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.Trace;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.jar.JarFile;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AgentIT {
    @TempDir
    Path folder;

    private Path tape() {
        return folder.resolve("game.tape");
    }

    private static List<String> odd(String lwjgl, String part) {
        return Engines.plain(lwjgl, OddEngine.class.getName(), part);
    }

    private static List<String> withAgent(String argument, List<String> engine) {
        List<String> command = new ArrayList<>(engine);
        command.add(1, "-javaagent:" + Engines.AGENT + "=" + argument);
        return command;
    }

    private static String ops(Path tape) {
        return Runs.events(tape).stream().map(event -> Words.of(event.op())).collect(Collectors.joining(" "));
    }

    private static Result recorded(Path tape) {
        try (Trace trace = Traces.open(tape)) {
            Result result = new Run(trace, AllocatorChoice.RECORDED, DeviceChoice.RECORDED).run();
            assertThat(result.violations().kept()).isEmpty();
            return result;
        }
    }

    static void assertVmaRepeats(Path tape) {
        try (Trace trace = Traces.open(tape)) {
            Runs.Log captured = new Runs.Log();
            Runs.Log replayed = new Runs.Log();
            captured.events.addAll(Runs.events(trace));
            new Run(trace, Allocators.named("vma"), DeviceChoice.RECORDED).run(replayed);
            assertThat(replayed.placements()).isNotEmpty().isEqualTo(captured.placements());
            assertThat(Runs.only(Event.BlockAllocate.class, replayed.events))
                    .isEqualTo(Runs.only(Event.BlockAllocate.class, captured.events));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"3.3.3", "3.4.3"})
    void recordsPoolsAliasesPagesFailuresAndWhereALeakWasMade(String lwjgl) {
        assertThat(Engines.run(withAgent(tape() + ",call-sites", odd(lwjgl, "vma")))
                        .expect(0)
                        .out()
                        .lines())
                .containsExactly("too large: -2", "blocks: 3");
        assertThat(ops(tape()))
                .isEqualTo(
                        "select pool-create block-allocate block-allocate allocate map name flush allocate allocate destroy"
                                + " pool-destroy block-free block-allocate allocate destroy block-free allocate alias destroy destroy"
                                + " allocate allocate allocate destroy destroy destroy frame");
        assertThat(recorded(tape()).warnings().kept())
                .singleElement()
                .asString()
                .contains(
                        "leak: #1 \"forgotten\" (buffer, 100 B) is never destroyed; it was allocated at ",
                        "OddEngine.buffer(OddEngine.java:");
        Request leaked =
                Runs.only(Event.Allocate.class, Runs.events(tape())).get(0).request();
        assertThat(leaked.vma()).isEqualTo(new VmaParameters(2, 4, 0, 0, 0, false));
        assertThat(List.of(leaked.required(), leaked.alignment(), leaked.createInfo()))
                .containsExactly(6, 64L, new CreateInfo.Buffer(100, 0));
        assertVmaRepeats(tape());
    }

    @ParameterizedTest
    @ValueSource(strings = {"3.3.3", "3.4.3"})
    void keepsAPoolsAlignmentARefusalToAllocateAndOneTraceUnderAHeapLimit(String lwjgl) {
        assertThat(Engines.run(withAgent(tape().toString(), odd(lwjgl, "options")))
                        .expect(0)
                        .out()
                        .lines())
                .containsExactly("never: -2", "no video");
        assertThat(folder.toFile().list()).containsExactly("game.tape");
        assertThat(Runs.only(Event.Allocate.class, Runs.events(tape())))
                .extracting(event -> event.request().alignment())
                .containsExactly(64L, 16L, 16L, 4096L, 4096L);
        assertThat(recorded(tape()).warnings().counts()).isEqualTo(Map.of("gap", 1L, "leak", 4L));
        assertVmaRepeats(tape());
    }

    @Test
    void defragmentationIsMarkedAndLeavesAValidTrace() {
        Engines.run(withAgent(tape().toString(), odd("3.4.3", "defragment"))).expect(0);
        assertThat(recorded(tape()).get(Metric.ALLOCATIONS)).isGreaterThan(8);
        assertThat(Cli.run("info", tape()).err().lines())
                .singleElement()
                .asString()
                .contains("gap: defragmentation");
        assertThat(Runs.only(Event.Allocate.class, Runs.events(tape())))
                .allMatch(event -> event.request().site().isEmpty());
    }

    @ParameterizedTest
    @ValueSource(strings = {"3.3.3", "3.4.3"})
    void recordsRawVulkanInItsOtherOverloads(String lwjgl) {
        Engines.run(withAgent(tape().toString(), odd(lwjgl, "raw"))).expect(0);
        assertThat(ops(tape()))
                .isEqualTo(
                        "block-allocate allocate alias block-map map block-flush flush unmap block-unmap gap frame destroy destroy block-free");
        assertThat(Runs.rules(recorded(tape()).warnings())).containsExactly("gap");
    }

    @Test
    void devicesShareATraceAndAChildJvmGetsItsOwn() throws IOException {
        Files.writeString(folder.resolve("game.2.tape"), "kept");
        Files.writeString(tape(), "replaced");
        assertThat(Engines.run(Engines.recorded(tape(), odd("3.4.3", "family")))
                        .expect(0)
                        .err())
                .contains("game.tape: 2 allocations", "game.3.tape: 1 allocation");
        assertThat(recorded(tape()).get(Metric.PEAK_BLOCKS)).isEqualTo(2);
        assertThat(recorded(folder.resolve("game.3.tape")).get(Metric.ALIASES)).isEqualTo(1);
        assertThat(folder.resolve("game.2.tape")).hasContent("kept");
        assertThat(folder.toFile().list()).hasSize(3);
    }

    @Test
    void aFileThatCannotBeWrittenCostsTheEngineOneWarning() {
        Cli run = Engines.run(withAgent(folder.resolve("missing/game.tape").toString(), odd("3.4.3", "vma")))
                .expect(0);
        assertThat(run.out().lines()).containsExactly("too large: -2", "blocks: 3");
        assertThat(run.err().lines().filter(line -> line.startsWith("heaptape")))
                .singleElement()
                .asString()
                .contains("recording has stopped", "no such file or folder");
    }

    @Test
    @Timeout(120)
    void afterKillNineTheTraceHoldsAllButTheLastSecond() throws Exception {
        ProcessBuilder builder = new ProcessBuilder(withAgent(tape().toString(), odd("3.4.3", "forever")))
                .redirectError(ProcessBuilder.Redirect.DISCARD);
        builder.environment().putAll(Drivers.environment("lavapipe"));
        Process engine = builder.start();
        try {
            assertThat(engine.inputReader().readLine()).isEqualTo("allocated");
            // The recorder's thread may be starved on a busy machine, so this waits for the flush, not for a second.
            while (!Cli.run("info", tape(), "--json").out().contains("\"allocations\": 100,")) {
                Thread.sleep(50);
            }
        } finally {
            engine.destroyForcibly().waitFor();
        }
        assertThat(recorded(tape()).cutShort()).isTrue();
        assertThat(recorded(tape()).get(Metric.ALLOCATIONS)).isEqualTo(100);
    }

    @Test
    void theAgentBringsNoLwjglAndNothingUnderItsOwnName() throws IOException {
        try (JarFile agent = new JarFile(Engines.AGENT);
                JarFile library = new JarFile(System.getProperty("heaptape.jars") + ".jar")) {
            assertThat(agent.stream().map(entry -> entry.getName()).filter(name -> name.endsWith(".class")))
                    .isNotEmpty()
                    .allMatch(name -> name.startsWith("heaptape/agent/"));
            assertThat(library.stream().map(entry -> entry.getName()).filter(name -> name.endsWith(".class")))
                    .isNotEmpty()
                    .allMatch(name -> name.startsWith("io/heaptape/"));
        }
    }
}
