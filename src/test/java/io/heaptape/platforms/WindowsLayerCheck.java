package io.heaptape.platforms;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.internal.Fields;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Drivers;
import io.heaptape.testing.Native;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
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

/** However a Windows program ends, its files and its status are its own, and its trace has every call. */
class WindowsLayerCheck {
    private static final long UPLOADS = 3000;
    private static final String UNTIL_PAUSED = "until [ -e paused ]; do sleep 0.1; done";

    private static String game;

    @TempDir
    Path folder;

    private Wine wine;

    @BeforeAll
    static void build(@TempDir Path shared) {
        game = Wine.path(Wine.build("src/test/c/windows/endings.c", shared.resolve("game.exe"), Wine.LOADER));
    }

    @BeforeEach
    void setUp() {
        wine = new Wine(folder);
    }

    private static List<String> recording(String way) {
        return Wine.heaptapeCommand("record", "-o", "t.tape", "--", game, way);
    }

    private Fields replay(String trace) {
        return Cli.run("replay", folder.resolve(trace), "--allocator", "recorded", "--json")
                .expect(0)
                .json();
    }

    private void hasEveryCall(String trace, long uploads) {
        Fields replay = replay(trace);
        assertThat(replay.objects("warnings")).isEmpty();
        assertThat(replay.number("deviceFrees")).isEqualTo(uploads);
        assertThat(folder.resolve("save.txt")).hasContent("saved");
        assertThat(folder.toFile().list()).noneMatch(name -> name.startsWith("."));
    }

    /** Linux has only the low byte of a status. */
    @ParameterizedTest
    @CsvSource({"return,0,3000", "exit,7,3000", "terminate,9,3000", "crash,5,3000", "again,0,6000"})
    void everyCallIsThere(String way, int status, long uploads) throws IOException {
        wine.run(Wine.command(game, way)).expect(status);
        Files.delete(folder.resolve("save.txt"));
        wine.run(recording(way)).expect(status);
        hasEveryCall("t.tape", uploads);
        if (way.equals("crash")) {
            assertThat(Runs.events(folder.resolve("t.tape")))
                    .last()
                    .isEqualTo(new Event.BlockAllocate(0, 0, 1L << 62, -2));
        }
    }

    @Test
    void terminateProcessLosesNoCallThatHadReturned() throws IOException {
        wine.run(recording("threads")).expect(9);
        long done = ByteBuffer.wrap(Files.readAllBytes(folder.resolve("done")))
                .order(ByteOrder.LITTLE_ENDIAN)
                .getInt();
        assertThat(replay("t.tape").number("deviceFrees")).isBetween(UPLOADS + done, UPLOADS + done + 4);
    }

    @Test
    void aReadOnlyOutputIsRefusedBeforeTheProgramStarts() throws IOException {
        Files.setPosixFilePermissions(
                Files.writeString(folder.resolve("t.tape"), "old"), PosixFilePermissions.fromString("r--r--r--"));
        assertThat(wine.run(recording("return")).refusal()).contains("t.tape: is read-only");
        assertThat(folder.toFile().list()).containsExactly("t.tape");
    }

    @ParameterizedTest
    @CsvSource({"launcher", "breakaway"})
    void aGameThatStartsAfterItsLauncherHasEndedIsRecorded(String way) {
        wine.run(recording(way)).expect(0);
        hasEveryCall("t.tape", UPLOADS);
    }

    @Test
    void ctrlCReachesTheProgramOnceAndItMayTakeItsTime() {
        wine.onConsole(UNTIL_PAUSED + "; printf '\\003'; sleep 5", recording("slowly"))
                .expect(41);
        hasEveryCall("t.tape", 2 * UPLOADS);
    }

    @Test
    void aLineOnTheConsoleSetsAMark() {
        wine.onConsole(UNTIL_PAUSED + "; sleep 2; printf 'меню\\r'; sleep 4; touch go; sleep 2", recording("pause"))
                .expect(0);
        assertThat(Runs.only(Event.Note.class, Runs.events(folder.resolve("t.tape"))))
                .containsExactly(new Event.Note(Op.MARK, "меню"));
    }

    @Test
    void whenTheRecorderDiesTheProgramGoesOnAndTheNextRecorderClearsUp() {
        assertThat(wine.run(
                                List.of(
                                        "sh",
                                        "-c",
                                        Wine.script(recording("pause")) + " 2> err & " + UNTIL_PAUSED
                                                + "; until [ $(cat t.tape 2>/dev/null | wc -c) -gt 400 ]; do sleep 0.1; done; kill -9 $!; sleep 1; touch go; until grep -q stopped err; do sleep 0.1; done; sleep 2; cat err"))
                        .out())
                .contains("recording has stopped, and the program goes on: heaptape record: the recorder has ended");
        assertThat(replay("t.tape").number("allocations")).isPositive();
        wine.run(recording("return")).expect(0);
        hasEveryCall("t.tape", UPLOADS);
    }

    @Test
    void itIsFoundBesideAnotherLayerPathAndNotesCallSites() {
        wine.environment.put("WINEVK_LAYER_PATH", "C:\\windows");
        wine.heaptape("record", "--call-sites", "-o", "t.tape", "--", game, "return")
                .expect(0);
        assertThat(Runs.only(Event.Allocate.class, Runs.events(folder.resolve("t.tape"))))
                .extracting(each -> each.request().site())
                .allMatch(site -> site.matches("game\\.exe\\+0x\\p{XDigit}{4}( < game\\.exe\\+0x\\p{XDigit}{4})+"));
    }

    @Test
    void theExportedLayerAndThePrintedVariablesRecordWithNoJavaInFront() throws IOException {
        Cli.java(folder, "-jar", Wine.JAR, "layer", "--export", "layer", "--platform", "windows-x64")
                .expect(0);
        String printed = wine.heaptape("layer", "-o", "printed.raw").expect(0).out();
        String exported = Files.readAllLines(folder.resolve("layer/how-to-record.txt")).stream()
                .filter(line -> line.contains("set \""))
                .collect(Collectors.joining("\n", "", "\n"))
                .replace("C:\\path\\to\\this\\folder", Wine.path(folder.resolve("layer")))
                .replace("C:\\path\\to\\", "");
        for (String variables : List.of(printed, exported)) {
            Files.writeString(folder.resolve("play.cmd"), (variables + game + " return\n").replace("\n", "\r\n"));
            wine.run(Wine.command("cmd", "/c", "play.cmd")).expect(0);
        }
        hasEveryCall("printed.raw", UPLOADS);
        hasEveryCall("game.raw", UPLOADS);
    }

    @Test
    void oneProgramHasTheSameEventsAsOnLinux() {
        wine.heaptape(
                        "record",
                        "-o",
                        "windows.tape",
                        "--",
                        Wine.path(Wine.build("src/test/c/levels.c", folder.resolve("levels.exe"), Wine.LOADER)),
                        "leak")
                .expect(0);
        Path program =
                Native.build("gcc", Path.of("src/test/c/levels.c"), folder.resolve("levels"), List.of("-lvulkan"));
        Cli.process(
                        folder,
                        Drivers.environment("swiftshader"),
                        Cli.javaCommand("-jar", Wine.JAR, "record", "-o", "linux.tape", "--", program, "leak"))
                .expect(0);
        assertThat(Runs.events(folder.resolve("windows.tape")))
                .hasSize(420)
                .isEqualTo(Runs.events(folder.resolve("linux.tape")));
    }

    @Test
    void aFolderAUserAndArgumentsThatTheCodePageLacksAreNoObstacle() throws IOException {
        Path games = Files.createDirectories(folder.resolve("игры 游戏"));
        Wine there = new Wine(games);
        String user = Wine.path(Files.createDirectories(folder.resolve("Игрок")));
        there.environment.putAll(
                Map.of("WINELOCALAPPDATA", user, "WINETEMP", user, "WINETMP", user, "XDG_CACHE_HOME", user));
        List<String> arguments = List.of("ā ключ", "*.tape", "say \"hi\"\\", "", "C:\\a b\\");
        there.heaptape(Stream.concat(
                                Stream.of("record", "-o", "игра.tape", "--", game, "arguments"), arguments.stream())
                        .toArray())
                .expect(0);
        assertThat(Files.readAllLines(games.resolve("arguments.txt"))).isEqualTo(arguments);
        assertThat(replay("игры 游戏/игра.tape").number("allocations")).isEqualTo(UPLOADS);
        assertThat(there.heaptape("replay", "игра.tape", "--allocator", "vma")
                        .expect(0)
                        .out())
                .contains("игра.tape", "No violations");
    }
}
