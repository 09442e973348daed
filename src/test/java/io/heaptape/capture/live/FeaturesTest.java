package io.heaptape.capture.live;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Request.HostAccess;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Sizes;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Drivers;
import io.heaptape.testing.Needs;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the answers are for programs that use more of Vulkan than buffers in blocks. */
class FeaturesTest {
    private static Path program;

    @TempDir
    Path folder;

    private LayerRig rig;

    @BeforeAll
    static void build(@TempDir Path shared) {
        program = LayerRig.build("features", shared);
    }

    @BeforeEach
    void setUp() {
        rig = new LayerRig(folder, program);
    }

    private void recordOnRadv(String feature) {
        Needs.installed(Files.isDirectory(Path.of("target/drm-shim/radv")), "the shim of tools/install-shim");
        rig.record("$GAME " + feature, "--device", "radv:vangogh").expect(0);
    }

    private Fields json(String command) {
        return Cli.run(command, folder.resolve("t.tape"), "--json").expect(0).json();
    }

    private static List<String> groups(Fields answer, String key) {
        return answer.objects(key).stream()
                .map(group ->
                        group.number("count") + " x " + group.text("name") + ", " + Sizes.format(group.number("bytes")))
                .toList();
    }

    @Test
    void blocksThatOutliveTheirDeviceLeak() {
        rig.record("$GAME blocks").expect(0);
        assertThat(groups(json("explain"), "leaks"))
                .containsExactly("20 x device memory with nothing in it, 160.0 MiB");
        assertThat(json("replay").objects("warnings"))
                .singleElement()
                .matches(warning -> warning.text("rule").equals("leak"));
    }

    @ParameterizedTest
    @CsvSource({"sparse,memory of sparse resources", "imported,imported memory"})
    void memoryThatNoAllocatorCouldDivideIsShownApartAndNoAdviceRestsOnIt(String feature, String group) {
        recordOnRadv(feature);
        Fields why = json("explain");
        assertThat(groups(why, "groups")).first().isEqualTo("1 x " + group + ", 64.0 MiB");
        assertThat(why.number("reservedBytes") - why.number("liveBytes")).isLessThan(Sizes.MIB);
        assertThat(why.objects("suggestions")).isEmpty();
        assertThat(json("compare").objects("results"))
                .isNotEmpty()
                .allMatch(run -> run.number("peakReservedBytes") >= 64 * Sizes.MIB);
    }

    @Test
    void anImageWithAFormatModifierIsAnImageAndABlockLendsItItsName() {
        recordOnRadv("modifier");
        assertThat(groups(json("explain"), "groups"))
                .containsExactly("1 x terrain, 256.0 KiB", "1 x texture 256x256 R8G8B8A8_UNORM, 256.0 KiB");
        assertThat(Cli.run("replay", folder.resolve("t.tape"), "--device", "radv:vangogh")
                        .expect(0)
                        .out())
                .contains("DRM format modifier")
                .doesNotContain("no create-info");
    }

    @ParameterizedTest
    @ValueSource(strings = {"t.tape", "t.raw"})
    void onlyWhatIsEverMappedNeedsHostVisibleMemory(String trace) {
        (trace.equals("t.tape") ? rig.record("$GAME maps") : rig.shell(rig.variables(trace) + " $GAME maps")).expect(0);
        Cli.run("import", folder.resolve(trace), "-o", folder.resolve("copy.tape"))
                .expect(0);
        for (String file : List.of(trace, "copy.tape")) {
            assertThat(Runs.only(Event.Allocate.class, Runs.events(folder.resolve(file)))
                            .subList(0, 3))
                    .extracting(allocate -> allocate.request().hostAccess())
                    .containsExactly(HostAccess.NONE, HostAccess.SEQUENTIAL_WRITE, HostAccess.SEQUENTIAL_WRITE);
        }
    }

    @Test
    void aFrameBoundaryEndsAFrame() {
        rig.record("$GAME boundaries").expect(0);
        assertThat(json("info").number("frames")).isEqualTo(10);
    }

    @Test
    void twoWindowsCountEachFrameOnceAndTheirSwapchainsAreNoted() {
        rig.environment.putAll(Drivers.environment("swiftshader"));
        rig.record("$GAME windows").expect(0);
        assertThat(json("info").number("frames")).isEqualTo(10);
        assertThat(json("info").objects("swapchains"))
                .extracting(each ->
                        List.of(each.number("width"), each.number("createdAfter"), each.number("destroyedAfter", -1)))
                .containsExactly(List.of(64L, 0L, 5L), List.of(64L, 0L, -1L), List.of(80L, 5L, -1L));
        assertThat(Cli.run("info", folder.resolve("t.tape")).out())
                .contains("3; the last has 2 images of 80x48 B8G8R8A8_UNORM");
    }

    @Test
    void theDriversOwnMemoryIsSampledAfterAFailureAndToldFromTheProgramsBlocks() {
        recordOnRadv("pools");
        // A descriptor of an image and its sampler takes 96 B there.
        long pools = 200 * 4096 * 96;
        assertThat(json("info").number("peakOutsideBytes")).isBetween(pools, pools + 4 * Sizes.MIB);
        assertThat(Cli.run("explain", folder.resolve("t.tape"), "--at", "end", "--json")
                        .json()
                        .number("outsideBytes"))
                .isGreaterThanOrEqualTo(pools);
        assertThat(Cli.run("info", folder.resolve("t.tape")).out()).contains("after the first failure");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aProgramThatLosesTexturesAndDescriptorPoolsAtEachLevelIsToldOfBoth(boolean leaks) {
        rig.environment.put("GAME", LayerRig.build("levels", folder).toString());
        recordOnRadv(leaks ? "leak" : "");
        Fields answer = json("explain");
        assertThat(answer.objects("growing"))
                .extracting(each -> each.number("count") + " x " + each.text("name"))
                .isEqualTo(leaks ? List.of("30 x texture of many sizes") : List.of());
        assertThat(answer.object("outsideGrowth").flag("growing")).isEqualTo(leaks);
    }

    @Test
    void aTraceWithNoSamplesClaimsNothing() {
        assertThat(Cli.run("explain", "traces/vkcube.tape", "--json").expect(0).out())
                .contains("\"outsideBytes\": null");
    }
}
