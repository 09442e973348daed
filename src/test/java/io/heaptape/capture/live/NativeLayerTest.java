package io.heaptape.capture.live;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Request;
import io.heaptape.cli.Main;
import io.heaptape.internal.Shell;
import io.heaptape.internal.TextInput;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Drivers;
import io.heaptape.testing.Native;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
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

    private final Map<String, String> environment = new HashMap<>(Drivers.environment("lavapipe"));

    @BeforeAll
    static void build() {
        engine = Native.build("gcc", SOURCE, shared.resolve("engine"), List.of("-std=c99", "-pthread", "-lvulkan"));
    }

    private Cli run(List<String> command) {
        environment.putIfAbsent("XDG_CACHE_HOME", shared.toString());
        environment.putIfAbsent("CC", "gcc -Wall -Wextra -Werror -pedantic");
        environment.put("ENGINE", engine.toString());
        return Cli.process(folder, environment, command);
    }

    private static List<String> recording(String way, String script) {
        return Cli.javaCommand(Main.class.getName(), "record", "--with", way, "-o", "t.tape", "--", "sh", "-c", script);
    }

    private Cli record(String script) {
        return run(recording("native", script));
    }

    /** The variables that turn the layer on, for a shell. */
    private String variables(String file) {
        return run(Cli.javaCommand(Main.class.getName(), "layer", "-o", file))
                .expect(0)
                .out()
                .strip();
    }

    /** The allocations of a tape whose own placements replay with no finding. */
    private long allocations(String tape) {
        return Cli.run("replay", folder.resolve(tape), "--allocator", "recorded", "--json")
                .expect(0)
                .json()
                .number("allocations");
    }

    @Test
    void instancesAndThreadsOfOneGpuShareATapeWhileHandlesAreUsedAgain() {
        assertThat(record("$ENGINE threads 500").expect(0).err())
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
    void eachGpuHasItsOwnTape() {
        environment.merge(
                "VK_ICD_FILENAMES", Drivers.environment("swiftshader").get("VK_ICD_FILENAMES"), (a, b) -> a + ":" + b);
        record("$ENGINE threads 10").expect(0);
        assertThat(List.of(allocations("t.tape"), allocations("t.2.tape"))).containsExactlyInAnyOrder(20L, 21L);
    }

    @Test
    void aForkedChildHasItsOwnTapeAndLeavesItsParentsWhole() {
        record("$ENGINE fork 7").expect(0);
        assertThat(List.of(allocations("t.tape"), allocations("t.2.tape"))).containsExactlyInAnyOrder(2L, 7L);
    }

    @Test
    void aLauncherMayEndBeforeItsGameBegins() {
        record("(sleep 1; exec $ENGINE forever 300 >/dev/null) &").expect(0);
        assertThat(allocations("t.tape")).isEqualTo(300);
    }

    @Test
    void aKilledGameLosesAtMostItsLastSecondAndASignalSetsAMark() {
        Cli recorded = record(
                "$ENGINE forever 999999 > log & until [ $(cat t.tape 2>/dev/null | wc -c) -gt 400 ]; do sleep 0.1; done; kill -USR1 $PPID; sleep 0.5; wc -l < log; sleep 1; kill -9 $!");
        assertThat(allocations("t.tape"))
                .isGreaterThanOrEqualTo(Long.parseLong(recorded.expect(0).out().strip()));
        assertThat(Runs.events(folder.resolve("t.tape"))).contains(new Event.Note(Op.MARK, "mark 1"));
    }

    @Test
    void onATerminalItShowsOneLineAndEnterSetsAMark() {
        String command = recording(
                        "native",
                        "$ENGINE forever 999999 >/dev/null & until [ -e typed ]; do sleep 0.1; done; sleep 2; kill $!")
                .stream()
                .map(Shell::word)
                .collect(Collectors.joining(" "));
        Cli typed = run(List.of(
                "sh",
                "-c",
                "(until [ -s t.tape ]; do sleep 0.1; done; echo boss fight; touch typed; sleep 4) | script -qec \"$0\" /dev/null",
                command));
        assertThat(typed.expect(0).out()).containsPattern("\r0:00:\\d\\d  0 frames  .* live  .* reserved  Enter marks");
        assertThat(Runs.events(folder.resolve("t.tape"))).contains(new Event.Note(Op.MARK, "boss fight"));
    }

    @Test
    void theGameGoesOnWithOneLineWhenTheRecorderDies() {
        String game =
                "($ENGINE forever 2500 > log 2> err; echo $? > status) & until [ $(cat t.tape 2>/dev/null | wc -c) -gt 400 ]; do sleep 0.1; done; kill -9 $PPID";
        record(game).expect(137);
        assertThat(run(List.of("sh", "-c", "until [ -s status ]; do sleep 0.1; done; cat status; tail -n 1 log"))
                        .out())
                .isEqualTo("0\n2500\n");
        assertThat(TextInput.read(folder.resolve("err")).lines())
                .singleElement()
                .asString()
                .startsWith("heaptape: recording has stopped, and the program goes on");
        assertThat(allocations("t.tape")).isPositive();
    }

    @Test
    void variablesAloneGiveAFileForEachProcessThatImportReads() {
        run(List.of("sh", "-ec", "export " + variables("a b.raw") + "; $ENGINE threads 5; $ENGINE forever 3"))
                .expect(0);
        assertThat(List.of(allocations("a b.raw"), allocations("a b.raw.2"))).containsExactly(21L, 3L);
    }

    @Test
    void aFullDiskStopsOnlyTheRecording() {
        Cli game = run(List.of(
                        "sh",
                        "-c",
                        "ulimit -f 8; MESA_SHADER_CACHE_DISABLE=true " + variables("t.raw") + " $ENGINE threads 500"))
                .expect(0);
        assertThat(game.err().lines()).singleElement().asString().endsWith("t.raw: File too large");
        assertThat(allocations("t.raw")).isPositive();
    }

    @ParameterizedTest
    @ValueSource(strings = {VALIDATION + ":" + LayerBuild.NAME, LayerBuild.NAME + ":" + VALIDATION})
    void theValidationLayerFindsNothingAboveOrBelowIt(String layers) {
        Cli game = run(List.of(
                        "sh", "-c", variables("t.raw") + " VK_INSTANCE_LAYERS=" + layers + " $ENGINE threads 20"))
                .expect(0);
        assertThat(game.out() + game.err()).isEmpty();
        assertThat(allocations("t.raw")).isEqualTo(81);
    }

    @ParameterizedTest
    @ValueSource(strings = {"address,undefined", "thread"})
    void sanitizersFindNothing(String sanitizers) {
        Path checked =
                Native.build("gcc", SOURCE, folder.resolve("checked"), List.of("-fsanitize=" + sanitizers, "-lvulkan"));
        // The driver is not built for them, and leaks when it is unloaded.
        environment.putAll(Map.of(
                "CC",
                "gcc -g -fsanitize=" + sanitizers,
                "ASAN_OPTIONS",
                "detect_leaks=0",
                "TSAN_OPTIONS",
                "ignore_noninstrumented_modules=1"));
        assertThat(record("setarch -R " + checked + " threads 1000").expect(0).err())
                .isEqualTo("wrote t.tape: 4001 allocations, 0 frames\n");
    }

    @ParameterizedTest
    @CsvSource({
        "no-such-compiler,needs a C compiler",
        "gcc -include vulkan/absent.h,needs Vulkan's headers",
        "gcc -Dstatic=int,does not compile"
    })
    void whatIsMissingIsSaid(String compiler, String cause) {
        environment.put("CC", compiler);
        assertThat(record("true").refusal()).contains(cause);
    }

    @Test
    void aCacheThatOthersCanWriteIsRefused() throws IOException {
        Files.setPosixFilePermissions(
                Files.createDirectory(folder.resolve("heaptape")), PosixFilePermissions.fromString("rwxrwxrwx"));
        environment.put("XDG_CACHE_HOME", folder.toString());
        assertThat(record("true").refusal()).contains("others can write there", "XDG_CACHE_HOME");
    }
}
