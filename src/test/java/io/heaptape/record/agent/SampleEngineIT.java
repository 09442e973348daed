package io.heaptape.record.agent;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.internal.Fields;
import io.heaptape.internal.TextInput;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Drivers;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class SampleEngineIT {
    private static final String ENGINE = "example.engine.SampleEngine";

    @TempDir
    Path folder;

    static Stream<Arguments> setups() {
        return Stream.of(17, 25)
                .flatMap(java -> Stream.of("3.3.3", "3.4.3")
                        .flatMap(lwjgl -> Stream.of("class-path", "module-path", "isolated")
                                .map(loading -> Arguments.of(java, lwjgl, loading))));
    }

    private Fields recordAndCheck(List<String> engine) {
        Path tape = folder.resolve("my game.tape");
        Cli run = Engines.run(Engines.recorded(tape, engine)).expect(0);
        assertThat(run.err()).doesNotContain("heaptape:", "heaptape.agent");
        Fields replay = Cli.run("replay", tape, "--allocator", "recorded", "--json")
                .expect(0)
                .json();
        assertThat(run.out().strip())
                .isEqualTo(replay.number("allocations") + " allocations, " + replay.number("frames") + " frames");
        assertThat(replay.objects("warnings")).isEmpty();
        assertThat(Cli.run("replay", tape, "--device", "gtx1060").expect(0).err())
                .as("every map works on a discrete GPU too")
                .isEmpty();
        return Cli.run("info", tape, "--json").json();
    }

    @ParameterizedTest
    @MethodSource("setups")
    void theTraceHasTheCountsThatTheEnginePrints(int java, String lwjgl, String loading) {
        Fields info = recordAndCheck(Engines.command(Engines.java(java), lwjgl, loading, ENGINE, "--levels=1"));
        assertThat(info.text("allocatorVersion")).isEqualTo("VMA of LWJGL " + lwjgl);
        assertThat(info.number("threads")).isEqualTo(4);
    }

    @ParameterizedTest
    @CsvSource({"17,3.3.3,isolated", "25,3.4.3,module-path"})
    void soDoesThatOfRawVulkan(int java, String lwjgl, String loading) {
        Fields info =
                recordAndCheck(Engines.command(Engines.java(java), lwjgl, loading, ENGINE, "--levels=1", "--raw"));
        assertThat(info.number("deviceAllocations")).isEqualTo(info.number("allocations"));
    }

    @Test
    void aSingleThreadedCaptureReplaysOnVmaToTheByte() {
        recordAndCheck(Engines.plain("3.4.3", ENGINE, "--threads=1"));
        AgentIT.assertVmaRepeats(folder.resolve("my game.tape"));
    }

    @Test
    void theEngineIsValidVulkanAndKnowsNothingOfHeaptape() {
        Map<String, String> environment = new HashMap<>(Drivers.environment("swiftshader"));
        environment.put("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation");
        assertThat(Cli.process(Path.of(""), environment, Engines.plain("3.4.3", ENGINE, "--levels=1"))
                        .expect(0)
                        .out()
                        .strip())
                .isEqualTo("217 allocations, 20 frames");
        assertThat(FilePaths.below(Path.of("src/example/java/example/engine"), 1))
                .isNotEmpty()
                .noneMatch(file -> TextInput.read(file).contains("io.heaptape"));
    }

    @Test
    void theDecoratorExampleRecordsItself() {
        Path tape = folder.resolve("own.tape");
        Engines.run(Cli.javaCommand("example.recording.RecordedEngine", tape)).expect(0);
        Fields replay = Cli.run("replay", tape, "--allocator", "recorded", "--json")
                .expect(0)
                .json();
        assertThat(List.of(replay.number("allocations"), replay.number("frames"), replay.number("warningCount")))
                .containsExactly(10L, 10L, 0L);
    }
}
