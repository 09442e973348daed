package io.heaptape.replay.driver;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Profiles;
import io.heaptape.device.shim.ShimGpu;
import io.heaptape.importer.Traces;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Sizes;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Needs;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.Trace;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The drivers beside RADV. They follow Debian's backports, so each test is skipped without its driver, in CI too. */
class VendorsTest {
    private static final Path GAME = Path.of("traces/supertuxkart-rx580.tape");

    @TempDir
    Path folder;

    private static void needs(String device) {
        String driver = device.substring(0, device.indexOf(':'));
        Needs.skipUnless(
                Files.isDirectory(Path.of("target/drm-shim", driver)),
                driver + " is not installed; tools/install-shim " + driver + " fetches it");
    }

    @ParameterizedTest
    @CsvSource({
        "nvk:ampere,rtx3080-rebar",
        "turnip:adreno740,adreno740",
        "asahi:m1,apple-m1",
        "anv:tgl,uhd620",
        "anv:dg2,arc-a770"
    })
    void sizesAreTheDriversAndHeapsTheCards(String device, String card) {
        needs(device);
        Fields run =
                Cli.run("replay", GAME, "--device", device, "--json").expect(0).json();
        assertThat(run.number("floorBytes"))
                .isBetween(75 * Sizes.MIB, 100 * Sizes.MIB)
                .isNotEqualTo(Cli.run("replay", GAME, "--json").json().number("floorBytes"));
        assertThat(run.texts("notes"))
                .singleElement()
                .asString()
                .contains("with the heap sizes of the profile " + card, "829 resources got the driver's requirements.");
        assertThat(DeviceChoice.named(device).gpu(Header.EMPTY).profile().heaps())
                .allSatisfy(heap -> assertThat(Profiles.named(card).heaps())
                        .map(DeviceProfile.Heap::size)
                        .contains(heap.size()));
    }

    @Test
    void noTwoListedGpusGiveTheSameAnswers() {
        List<ShimGpu> gpus = ShimGpu.all().stream()
                .filter(gpu -> !gpu.driver().name().equals("radv"))
                .toList();
        gpus.forEach(gpu -> needs(gpu.name()));
        List<Request> requests;
        try (Trace trace = Traces.open(GAME)) {
            requests = Runs.only(Event.Allocate.class, Runs.events(trace)).stream()
                    .map(Event.Allocate::request)
                    .toList();
        }
        assertThat(gpus)
                .map(gpu -> requests.stream()
                        .map(request -> DriverClient.of(gpu).demands(request).size())
                        .toList())
                .doesNotHaveDuplicates();
    }

    @Test
    void oneComparisonEndsWithAFloorForEachDevice() {
        needs("nvk:ampere");
        needs("asahi:m1");
        assertThat(Cli.run("compare", GAME, "--allocator", "tlsf", "--device", "nvk:ampere", "--device", "asahi:m1")
                        .expect(0)
                        .out())
                .containsPattern(
                        "By device.*\\n.*floor.*\\nnvk:ampere +GeForce RTX 30 series +8\\d\\.\\d MiB.*\\nasahi:m1 +Apple M1 +8\\d\\.\\d MiB");
    }

    @ParameterizedTest
    @CsvSource({"nvk:ampere,NVK", "turnip:adreno740,Adreno", "asahi:m1,Apple M1", "anv:tgl,Iris"})
    void vkcubeIsRecordedThroughAScript(String device, String name) {
        needs(device);
        Needs.installed(
                Files.exists(Path.of("/usr/bin/vkcube")) && Files.exists(Path.of("/usr/bin/xvfb-run")),
                "vkcube or Xvfb");
        Path tape = folder.resolve("t.tape");
        Cli recorded = Cli.inItsOwnJvm(
                Map.of("XDG_CACHE_HOME", folder.toString()),
                "record",
                "--with",
                "native",
                "--device",
                device,
                "-o",
                tape,
                "--",
                "xvfb-run",
                "-a",
                "vkcube",
                "--c",
                10);
        assertThat(recorded.expect(0).err())
                .contains("heap sizes that it sees are not the card's", "5 allocations, 10 frames");
        assertThat(Cli.run("replay", tape, "--json").expect(0).json().text("device"))
                .contains(name);
    }

    @Test
    void aProgramThatCannotLoadTheDriverIsNotStarted() throws IOException {
        needs("asahi:m1");
        Path program = Files.write(folder.resolve("game"), Arrays.copyOf(new byte[] {0x7f, 'E', 'L', 'F', 1}, 64));
        assertThat(program.toFile().setExecutable(true)).isTrue();
        assertThat(Cli.inItsOwnJvm(
                                Map.of("XDG_CACHE_HOME", folder.toString()),
                                "record",
                                "--with",
                                "native",
                                "--device",
                                "asahi:m1",
                                "-o",
                                folder.resolve("t.tape"),
                                "--",
                                program)
                        .expect(2)
                        .err())
                .contains("is a 32-bit program");
    }

    @ParameterizedTest
    @ValueSource(strings = {"turnip:adreno740", "asahi:m1", "nvk:ampere"})
    void anImageOfFourGibibytesDoesNotWrapAround(String device) {
        needs(device);
        Path trace = Runs.write(
                folder.resolve("t.jsonl"),
                "{'op':'allocate','id':1,'size':4294967296,'kind':'optimal-image','usage':6,'image':{'format':109,'width':16384,'height':16384}}");
        assertThat(Cli.run("replay", trace, "--device", device, "--json").json().number("floorBytes"))
                .isGreaterThanOrEqualTo(4 * Sizes.GIB);
    }

    @Test
    void aMistypedDriverGetsAHint() {
        assertThat(Cli.run("replay", GAME, "--device", "nkv:ampere").refusal()).contains("did you mean \"nvk:ampere\"");
    }

    @Test
    void aMissingDriverIsNamedWithItsRemedy() {
        assertThat(Cli.inItsOwnJvm(
                                Map.of("HEAPTAPE_DRM_SHIM", folder.toString()),
                                "replay",
                                GAME,
                                "--device",
                                "turnip:adreno740")
                        .refusal())
                .contains("tools/install-shim turnip");
    }

    @ParameterizedTest
    @CsvSource({"adreno740-trimmed.gfxr,turnip:adreno740", "rtx3060-vkcube.jsonl.gz,nvk:ampere"})
    void theFloorIsWithinTwoPercentOfTheVendorsOwnDriverOnHardware(String capture, String device) {
        needs(device);
        Path file = Needs.realInput("hardware/" + capture);
        double onHardware = Cli.run("replay", file, "--json").json().number("floorBytes");
        assertThat(Cli.run("replay", file, "--device", device, "--json").json().number("floorBytes") / onHardware)
                .isBetween(0.98, 1.02);
    }
}
