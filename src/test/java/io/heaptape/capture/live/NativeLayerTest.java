package io.heaptape.capture.live;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Request;
import io.heaptape.cli.Main;
import io.heaptape.internal.Shell;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Drivers;
import io.heaptape.testing.Native;
import io.heaptape.testing.Needs;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class NativeLayerTest {
    private static final String VALIDATION = "VK_LAYER_KHRONOS_validation";
    private static final Path SOURCE = Path.of("src/test/c/engine.c");

    @TempDir
    static Path shared;

    private static Path engine;

    @TempDir
    Path folder;

    private LayerRig rig;

    @BeforeAll
    static void build() {
        engine = LayerRig.build("engine", shared);
    }

    @BeforeEach
    void setUp() {
        rig = new LayerRig(folder, engine);
    }

    @Test
    void instancesAndThreadsOfOneGpuShareATapeWhileHandlesAreUsedAgain() {
        assertThat(rig.record("$GAME threads 500").expect(0).err())
                .isEqualTo("wrote t.tape: 2001 allocations, 0 frames\n");
        assertThat(folder.toFile().list()).containsExactly("t.tape");
        assertThat(Cli.run("replay", folder.resolve("t.tape"), "--allocator", "recorded")
                        .expect(0)
                        .err())
                .isEmpty();
        List<Event> events = Runs.events(folder.resolve("t.tape"));
        assertThat(events).contains(new Event.Note(Op.MARK, "level loaded"));
        assertThat(Stream.of(Op.NAME, Op.MAP, Op.FLUSH, Op.UNMAP)
                        .map(op -> events.stream()
                                .filter(event -> event.op() == op)
                                .count()))
                .containsOnly(2000L);
        Request image = Runs.only(Event.Allocate.class, events).get(2000).request();
        assertThat(image.size()).as("a size that the program never asked for").isGreaterThanOrEqualTo(1024);
        assertThat(image.imageExtras().viewFormats()).containsExactly(37, 43);
    }

    @Test
    void aBurstThatOutrunsTheRecorderLosesNothing() {
        assertThat(rig.record("$GAME burst 300000").expect(0).err())
                .isEqualTo("wrote t.tape: 300000 allocations, 0 frames\n");
    }

    @Test
    void eachGpuHasItsOwnTape() {
        rig.environment.merge(
                "VK_ICD_FILENAMES", Drivers.environment("swiftshader").get("VK_ICD_FILENAMES"), (a, b) -> a + ":" + b);
        rig.record("$GAME threads 10").expect(0);
        assertThat(List.of(rig.allocations("t.tape"), rig.allocations("t.2.tape")))
                .containsExactlyInAnyOrder(20L, 21L);
    }

    @Test
    void aForkedChildHasItsOwnTapeAndLeavesItsParentsWhole() {
        rig.record("$GAME fork 7").expect(0);
        assertThat(List.of(rig.allocations("t.tape"), rig.allocations("t.2.tape")))
                .containsExactlyInAnyOrder(2L, 7L);
    }

    @Test
    void aLauncherMayEndBeforeItsGameBegins() {
        rig.record("(sleep 1; exec $GAME forever 300 >/dev/null) &").expect(0);
        assertThat(rig.allocations("t.tape")).isEqualTo(300);
    }

    @Test
    void aLauncherThatUsesVulkanDoesNotPassForItsGame() {
        rig.record("$GAME forever 3 >/dev/null; (sleep 1; exec $GAME forever 300 >/dev/null) &")
                .expect(0);
        assertThat(List.of(rig.allocations("t.tape"), rig.allocations("t.2.tape")))
                .containsExactly(3L, 300L);
    }

    @Test
    void thePrintedVariablesWorkWhereTheLayerPathIsSet() {
        rig.environment.put("VK_LAYER_PATH", "/usr/share/vulkan/explicit_layer.d");
        rig.shell("env " + rig.variables("game.raw") + " $GAME forever 3").expect(0);
        assertThat(rig.allocations("game.raw")).isEqualTo(3);
    }

    @Test
    void aKilledGameLosesNothingAndASignalSetsAMark() {
        Cli recorded = rig.record(
                "$GAME forever 999999 > log & until [ $(cat t.tape 2>/dev/null | wc -c) -gt 400 ]; do sleep 0.1; done; kill -USR1 $PPID; sleep 0.5; kill -9 $!; wait; wc -l < log");
        assertThat(rig.allocations("t.tape"))
                .isGreaterThanOrEqualTo(Long.parseLong(recorded.expect(0).out().strip()));
        assertThat(Runs.events(folder.resolve("t.tape"))).contains(new Event.Note(Op.MARK, "mark 1"));
    }

    @Test
    void onATerminalItShowsOneLineAndEnterSetsAMark() {
        String command = LayerRig.recording(
                        "$GAME forever 999999 >/dev/null & until [ -e typed ]; do sleep 0.1; done; sleep 2; kill $!")
                .stream()
                .map(Shell::word)
                .collect(Collectors.joining(" "));
        Cli typed = rig.run(List.of(
                "sh",
                "-c",
                "(until [ -s t.tape ]; do sleep 0.1; done; echo boss fight; touch typed; sleep 4) | script -qec \"$0\" /dev/null",
                command));
        assertThat(typed.expect(0).out()).containsPattern("\r0:00:\\d\\d  0 frames  .* live  .* reserved  Enter marks");
        assertThat(Runs.events(folder.resolve("t.tape"))).contains(new Event.Note(Op.MARK, "boss fight"));
    }

    @Test
    void variablesAloneGiveAFileForEachProcessThatImportReads() {
        rig.run(List.of("sh", "-ec", "export " + rig.variables("a b.raw") + "; $GAME threads 5; $GAME forever 3"))
                .expect(0);
        assertThat(List.of(rig.allocations("a b.raw"), rig.allocations("a b.raw.2")))
                .containsExactly(21L, 3L);
    }

    @ParameterizedTest
    @ValueSource(strings = {"my game", "it's 100%41 *", "$(caf\u00e9)"})
    void theVariablesSurviveBeingSplitIntoWords(String name) throws IOException {
        Needs.skipUnless(
                Charset.forName(System.getProperty("sun.jnu.encoding"))
                        .newEncoder()
                        .canEncode(name),
                "Java cannot name such a file here");
        Files.createDirectory(folder.resolve(name));
        Files.writeString(folder.resolve("variables"), rig.variables(name + "/x.raw"));
        rig.shell("env $(cat variables) $GAME forever 3").expect(0);
        assertThat(rig.allocations(name + "/x.raw")).isEqualTo(3);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "XDG_DATA_DIRS=/usr/share",
                "VK_LAYER_PATH=/none",
                "XDG_DATA_DIRS=/usr/share VK_LAYER_PATH=/none",
                "XDG_CONFIG_DIRS=/none",
                "VK_INSTANCE_LAYERS="
            })
    void aWrapperMaySetTheLoadersVariables(String variables) {
        rig.record(variables + " $GAME forever 3").expect(0);
        assertThat(rig.allocations("t.tape")).isEqualTo(3);
    }

    @Test
    void theLoaderHasNoWarningForAProgramThatTakesThoseForErrors() {
        String game = "VK_LOADER_DEBUG=warn,error $GAME forever 1";
        assertThat(rig.record(game).expect(0).err())
                .isEqualTo(rig.shell(game).err() + "wrote t.tape: 1 allocation, 0 frames\n");
    }

    @Test
    void aSandboxMayHideTheOutputsFolderAndNumberItsProcessesAfresh() {
        String sandbox = "unshare -rmpf --mount-proc sh -c 'mount -t tmpfs none \"$PWD\"; ";
        Needs.skipUnless(rig.shell(sandbox + "'").status() == 0, "no sandbox can be made");
        rig.record(sandbox + "$GAME forever 1000' > /dev/null & until [ -s t.tape ]; do sleep 0.05; done")
                .expect(0);
        assertThat(rig.allocations("t.tape")).isEqualTo(1000);
    }

    @Test
    void aProgramThatCanWriteInNeitherFolderSaysSo() {
        assertThat(rig.record("HEAPTAPE_LAYER_FOLDER=/none HEAPTAPE_LAYER_FOLDER_2=/none $GAME forever 1")
                        .expect(2)
                        .err())
                .contains("a sandbox keeps the program from writing in /none");
    }

    @Test
    void a32BitProgramIsRefusedWithTheCauseIfTheCompilerCannotServeIt() throws IOException {
        Path compiler = Files.writeString(folder.resolve("cc"), "case $* in *-m32*) exit 1;; esac; exec gcc \"$@\"");
        Path game = Files.write(folder.resolve("game"), new byte[] {0x7f, 'E', 'L', 'F', 1, 1, 1, 0});
        rig.environment.putAll(Map.of("CC", "sh " + compiler, "XDG_CACHE_HOME", folder.toString()));
        assertThat(rig.run(Cli.javaCommand(Main.class.getName(), "record", "--with", "native", "-o", "t.tape", game))
                        .refusal())
                .contains("is a 32-bit program", "gcc-multilib");
    }

    @Test
    void aTapeThatCannotBeWrittenIsRefusedBeforeTheProgramStarts() {
        assertThat(rig.run(Cli.javaCommand(
                                Main.class.getName(),
                                "record",
                                "--with",
                                "native",
                                "-o",
                                "absent/t.tape",
                                "touch",
                                "ran"))
                        .refusal())
                .contains("cannot write absent/t.tape");
        assertThat(folder.resolve("ran")).doesNotExist();
    }

    @Test
    void aFullDiskStopsOnlyTheRecording() {
        Cli game = rig.run(List.of(
                        "sh",
                        "-c",
                        "ulimit -f 8; MESA_SHADER_CACHE_DISABLE=true " + rig.variables("t.raw") + " $GAME threads 500"))
                .expect(0);
        assertThat(game.err().lines()).singleElement().asString().endsWith("t.raw: File too large");
        assertThat(rig.allocations("t.raw")).isPositive();
    }

    @ParameterizedTest
    @ValueSource(strings = {VALIDATION + ":" + LayerBuild.NAME, LayerBuild.NAME + ":" + VALIDATION})
    void theValidationLayerFindsNothingAboveOrBelowIt(String layers) {
        Cli game = rig.run(List.of(
                        "sh", "-c", rig.variables("t.raw") + " VK_INSTANCE_LAYERS=" + layers + " $GAME threads 20"))
                .expect(0);
        assertThat(game.out() + game.err()).isEmpty();
        assertThat(rig.allocations("t.raw")).isEqualTo(81);
    }

    @ParameterizedTest
    @ValueSource(strings = {"address,undefined", "thread"})
    void sanitizersFindNothing(String sanitizers) {
        Path checked =
                Native.build("gcc", SOURCE, folder.resolve("checked"), List.of("-fsanitize=" + sanitizers, "-lvulkan"));
        // The driver is not built for them, and leaks when it is unloaded.
        rig.environment.putAll(Map.of(
                "CC",
                "gcc -g -fsanitize=" + sanitizers,
                "ASAN_OPTIONS",
                "detect_leaks=0",
                "TSAN_OPTIONS",
                "ignore_noninstrumented_modules=1"));
        assertThat(rig.record("setarch -R " + checked + " threads 1000")
                        .expect(0)
                        .err())
                .isEqualTo("wrote t.tape: 4001 allocations, 0 frames\n");
    }

    @ParameterizedTest
    @CsvSource({
        "no-such-compiler,needs a C compiler",
        "gcc -include vulkan/absent.h,needs Vulkan's headers",
        "gcc -Dstatic=int,does not compile"
    })
    void whatIsMissingIsSaid(String compiler, String cause) {
        rig.environment.put("CC", compiler);
        assertThat(rig.record("true").refusal()).contains(cause);
    }

    @Test
    void withNoPrebuiltLayerOnlyThisMachinesCanBeExported() {
        rig.run(Cli.javaCommand(Main.class.getName(), "layer", "--export", "copy"))
                .expect(0);
        rig.shell("VK_ADD_LAYER_PATH=$PWD/copy VK_INSTANCE_LAYERS=" + LayerBuild.NAME
                        + " HEAPTAPE_LAYER_FILE=t.raw $GAME threads 10")
                .expect(0);
        assertThat(rig.allocations("t.raw")).isEqualTo(41);
        assertThat(Cli.run("layer", "--export", folder.resolve("other"), "--platform", "windows-x86")
                        .refusal())
                .contains("tools/package");
        assertThat(Cli.run("layer", "--export", folder.resolve("other"), "--platform", "linux-x68")
                        .refusal())
                .contains("did you mean");
        assertThat(Cli.run("layer").refusal()).contains("--output FILE, or else --export");
    }

    @Test
    void aCacheThatOthersCanWriteIsRefused() throws IOException {
        Files.setPosixFilePermissions(
                Files.createDirectory(folder.resolve("heaptape")), PosixFilePermissions.fromString("rwxrwxrwx"));
        rig.environment.put("XDG_CACHE_HOME", folder.toString());
        assertThat(rig.record("true").refusal()).contains("others can write there", "XDG_CACHE_HOME");
    }
}
