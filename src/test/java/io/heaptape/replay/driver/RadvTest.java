package io.heaptape.replay.driver;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Request;
import io.heaptape.cli.Main;
import io.heaptape.device.shim.ShimGpu;
import io.heaptape.internal.Fields;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.internal.process.ProcessTree;
import io.heaptape.replay.measure.Metric;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Native;
import io.heaptape.testing.Needs;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RadvTest {
    private static final Path ON_RX580 = Path.of("traces/supertuxkart-rx580.tape");
    private static final ShimGpu DECK = ShimGpu.parse("radv:vangogh", "test").orElseThrow();

    @TempDir
    Path folder;

    @BeforeAll
    static void needsTheShim() {
        Needs.installed(Files.isDirectory(Path.of("target/drm-shim/radv")), "the shim of tools/install-shim");
    }

    private static Fields replay(Object trace, String device) {
        return Cli.run("replay", trace, "--device", device, "--json").expect(0).json();
    }

    private static List<Long> figures(Fields run) {
        return Stream.of(Metric.values())
                .filter(metric -> metric != Metric.EVENTS)
                .map(metric -> run.number(metric.key()))
                .toList();
    }

    @ParameterizedTest
    @CsvSource({"vangogh,steam-deck", "navi31,rx7900xtx"})
    void aCaptureOnOneGpuPredictsTheFloorOfACaptureOnAnother(String gpu, String captured) {
        Fields predicted = replay(ON_RX580, "radv:" + gpu);
        long real =
                replay("traces/supertuxkart-" + captured + ".tape", "recorded").number("floorBytes");
        assertThat((double) predicted.number("floorBytes") / real).isBetween(0.99, 1.01);
        assertThat(predicted.texts("notes"))
                .singleElement()
                .asString()
                .matches("On radv:" + gpu
                        + " .*, Mesa \\d+\\.\\d+\\.\\d+, \\d+ resources got the driver's requirements\\.");
    }

    @ParameterizedTest
    @ValueSource(strings = {"supertuxkart-rx580", "zink-glmark2"})
    void theSimulationIsWhatARealReplayUnderTheShimGives(String name) {
        Map<String, String> environment = new HashMap<>(System.getenv());
        DECK.enable(environment);
        Path trace = Path.of("traces", name + ".tape");
        Fields real = Cli.inItsOwnJvm(environment, "replay", trace, "--device", "vulkan", "--json")
                .expect(0)
                .json();
        assertThat(figures(replay(trace, DECK.name()))).isEqualTo(figures(real));
    }

    @Test
    void oneComparisonHasSeveralGpusAndTheGamesOwnAllocatorOnlyOnItsOwn() {
        List<Fields> results = Cli.run(
                        "compare",
                        ON_RX580,
                        "--allocator",
                        "recorded",
                        "--allocator",
                        "tlsf",
                        "--device",
                        "radv:vangogh",
                        "--device",
                        "radv:polaris10",
                        "--device",
                        "radv:navi31",
                        "--json")
                .expect(0)
                .json()
                .objects("results");
        assertThat(results)
                .map(run -> run.text("allocator") + " " + run.text("deviceSource") + " " + run.text("baseline", "none"))
                .containsExactly(
                        "tlsf radv:vangogh none",
                        "tlsf radv:polaris10 recorded",
                        "recorded radv:polaris10 recorded",
                        "tlsf radv:navi31 none");
    }

    @Test
    void aRestatedTraceReplaysTheSameWithNoDriver() {
        Path saved = folder.resolve("deck.tape");
        Path game = Path.of("traces/warzone2100-skirmish.tape");
        Cli.run("import", game, "--device", DECK.name(), "-o", saved).expect(0);
        Cli elsewhere = Cli.inItsOwnJvm(Map.of("HEAPTAPE_DRM_SHIM", folder.toString()), "replay", saved, "--json")
                .expect(0);
        assertThat(figures(elsewhere.json())).isEqualTo(figures(replay(game, DECK.name())));
        assertThat(elsewhere.err()).isEmpty();
        assertThat(Cli.run("info", saved).out()).contains("restated for radv:vangogh (Steam Deck), Mesa ");
    }

    @Test
    void resourcesThatKeepTheirSizesAreCountedByCause() {
        Path trace = Runs.write(folder.resolve("t.jsonl"), """
            {'op':'allocate','id':1,'size':100}
            {'op':'allocate','id':2,'size':100,'kind':'optimal-image','usage':4,'image':{'format':157,'width':64,'height':64}}
            {'op':'allocate','id':3,'size':100,'usage':128,'buffer':{'size':100}}""");
        assertThat(replay(trace, "radv:navi21").texts("notes").get(0))
                .contains(
                        "1 resource got", "2 could not", "1 with no create-info", "1 with a format that the GPU lacks");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "polaris10|'flags':8|'viewFormats':[37,43]",
                "polaris10|'flags':0|'concurrent':true",
                "polaris10|'flags':0|'handleTypes':1"
            })
    void theExtrasOfACreateInfoChangeTheAnswer(String gpu, String flags, String extras) {
        String image =
                "{'op':'allocate','id':1,'size':1,'kind':'optimal-image','usage':20,'image':{'format':37,'width':1920,'height':1080,"
                        + flags + "%s}}";
        List<Request> requests = Stream.of("", "," + extras)
                .map(more -> Runs.only(Event.Allocate.class, Runs.events(Runs.trace(image.formatted(more))))
                        .get(0)
                        .request())
                .toList();
        DriverClient driver =
                DriverClient.of(ShimGpu.parse("radv:" + gpu, "test").orElseThrow());
        assertThat(driver.demands(requests.get(1))).isNotNull().isNotEqualTo(driver.demands(requests.get(0)));
    }

    @Test
    void aDriversCrashIsOneLine() {
        ShimGpu gpu = ShimGpu.parse("radv:stoney", "test").orElseThrow();
        DriverClient.of(gpu).gpu();
        ProcessTree.carrying("AMDGPU_GPU_ID", "stoney", 0)
                .filter(helper -> helper.parent().equals(Optional.of(ProcessHandle.current())))
                .forEach(ProcessHandle::destroyForcibly);
        assertThat(Cli.run("replay", ON_RX580, "--device", gpu.name()).refusal())
                .contains("radv:stoney: asked about {", "SIGKILL");
        Cli.run("replay", "traces/vkcube.tape", "--device", gpu.name()).expect(0);
    }

    @Test
    void whatIsMissingIsNamed() {
        assertThat(Cli.inItsOwnJvm(
                                Map.of("HEAPTAPE_DRM_SHIM", folder.toString()),
                                "replay",
                                ON_RX580,
                                "--device",
                                DECK.name())
                        .refusal())
                .contains("tools/install-shim");
        assertThat(Cli.java(
                                Path.of(""),
                                "-Dos.name=Mac OS X",
                                Main.class.getName(),
                                "replay",
                                ON_RX580,
                                "--device",
                                DECK.name())
                        .refusal())
                .contains("needs Linux");
        assertThat(Cli.run("replay", ON_RX580, "--device", "radv:navi3").refusal())
                .contains("did you mean \"navi31\"");
        assertThat(Cli.run("devices").out()).containsPattern("radv:vangogh +Steam Deck");
    }

    @Test
    void aProgramIsRecordedOnTheGpuWithTheShimInAFolderWithASpace() throws IOException {
        Path moved = Files.createDirectory(folder.resolve("my shim"));
        Files.copy(
                FilePaths.matching(
                                Path.of("target/drm-shim"),
                                "**/" + DECK.driver().library(),
                                "")
                        .get(0),
                moved.resolve(DECK.driver().library()));
        Path engine = Native.build(
                "gcc", Path.of("src/test/c/engine.c"), folder.resolve("engine"), List.of("-pthread", "-lvulkan"));
        Path tape = folder.resolve("t.tape");
        Cli recorded = Cli.inItsOwnJvm(
                Map.of("HEAPTAPE_DRM_SHIM", moved.toString(), "XDG_CACHE_HOME", folder.toString()),
                "record",
                "--with",
                "native",
                "--device",
                DECK.name(),
                "-o",
                tape,
                "--",
                engine,
                "threads",
                2);
        assertThat(recorded.expect(0).err()).contains("nothing is drawn, and readbacks hold nothing");
        assertThat(replay(tape, "recorded").text("device")).contains("VANGOGH");
        assertThat(replay(tape, DECK.name()).number("floorBytes"))
                .isEqualTo(replay(tape, "recorded").number("floorBytes"));
    }
}
