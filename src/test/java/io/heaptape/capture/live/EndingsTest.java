package io.heaptape.capture.live;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.internal.Shell;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Needs;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** However a program ends, its files and its status are its own, and its trace has every call or else a gap. */
class EndingsTest {
    private static final long UPLOADS = 3000;
    private static final String STOPPED = "heaptape: recording has stopped, and the program goes on: ";
    private static final String UNTIL_PAUSED = "until [ -e paused ]; do sleep 0.05; done";

    private static Path program;
    private static String variables;

    @TempDir
    Path folder;

    private LayerRig rig;

    @BeforeAll
    static void build(@TempDir Path shared) {
        program = LayerRig.build("endings", shared);
        variables = new LayerRig(shared, program).variables("any") + " HEAPTAPE_LAYER_FILE=t.raw";
    }

    @BeforeEach
    void setUp() {
        rig = new LayerRig(folder, program);
    }

    /** Runs it with no layer, under record, and with the variables alone. Each time it must end alike. */
    private void endsAlike(String way, int status, ThrowingCheck ofTrace) throws IOException {
        String game = "exec $GAME " + way;
        for (String trace : List.of("", "t.tape", "t.raw")) {
            Files.deleteIfExists(folder.resolve("save.txt"));
            (trace.equals("t.tape")
                            ? rig.record(game)
                            : rig.shell((trace.isEmpty() ? "" : "export " + variables + "; ") + game))
                    .expect(status);
            assertThat(folder.resolve("save.txt")).hasContent("saved");
            if (!trace.isEmpty()) {
                ofTrace.check(trace);
            }
        }
        assertThat(folder.toFile().list()).noneMatch(name -> name.startsWith("."));
    }

    private interface ThrowingCheck {
        void check(String trace) throws IOException;
    }

    @ParameterizedTest
    @CsvSource({
        "return,0,3000", "_exit,7,3000", "exec,8,3000", "pthread_exit,0,6000",
        "handler,14,6000", "cancel,0,6000", "closed,0,6000", "fork,0,6000"
    })
    void everyCallIsThere(String way, int status, long uploads) throws IOException {
        endsAlike(way, status, trace -> {
            assertThat(rig.gaps(trace)).isEmpty();
            assertThat(rig.allocations(trace)).isEqualTo(uploads);
            assertThat(rig.replay(trace).number("deviceFrees")).isEqualTo(uploads);
        });
    }

    @Test
    void theAllocationThatFailedIsTheLastEventBeforeAnAbort() throws IOException {
        endsAlike(
                "abort",
                134,
                trace -> assertThat(Runs.events(folder.resolve(trace)))
                        .last()
                        .isEqualTo(new Event.BlockAllocate(0, 0, 1L << 62, -2)));
    }

    @Test
    void killLosesNoCallThatHadReturned() throws IOException {
        endsAlike("kill", 137, trace -> {
            long done = ByteBuffer.wrap(Files.readAllBytes(folder.resolve("done")))
                    .order(ByteOrder.nativeOrder())
                    .getLong();
            assertThat(rig.gaps(trace)).isEmpty();
            assertThat(rig.replay(trace).number("deviceFrees")).isBetween(UPLOADS + done, UPLOADS + done + 4);
        });
    }

    @ParameterizedTest
    @CsvSource({"no-descriptors,Too many open files", "small-files,File too large"})
    void aLimitOfTheProgramsStopsOnlyTheRecordingAndLeavesAGap(String way, String cause) throws IOException {
        endsAlike(way, 0, trace -> {
            assertThat(rig.gaps(trace)).containsExactly("recording stopped here, and the program went on: " + cause);
            assertThat(rig.allocations(trace)).isBetween(UPLOADS, 2 * UPLOADS - 1);
        });
    }

    @Test
    void whenTheRecorderDiesTheProgramGoesOnWithOneLineAndTheNextRecorderClearsUp() {
        rig.record("($GAME pause 2> err; echo $? > status) & " + UNTIL_PAUSED
                        + "; until [ $(cat t.tape 2>/dev/null | wc -c) -gt 400 ]; do sleep 0.1; done; kill -9 $PPID")
                .expect(137);
        assertThat(rig.shell("touch go; until [ -s status ]; do sleep 0.1; done; cat status save.txt err")
                        .out())
                .isEqualTo("0\nsaved" + STOPPED + "heaptape record: the recorder has ended\n");
        assertThat(rig.replay("t.tape").objects("warnings"))
                .anyMatch(warning -> warning.text("rule").equals("cut-short"));
        assertThat(rig.allocations("t.tape")).isPositive();
        rig.record("$GAME return").expect(0);
        assertThat(folder.toFile().list()).noneMatch(name -> name.startsWith("."));
    }

    @ParameterizedTest
    @ValueSource(strings = {"TERM 0", "TERM $PPID", "HUP $PPID"})
    void aSignalToTheGroupOrToTheRecorderReachesTheProgramOnceAndItMayTakeItsTime(String signalAndTarget) {
        List<String> recording =
                LayerRig.recording("(" + UNTIL_PAUSED + "; kill -s " + signalAndTarget + ") & exec $GAME slowly");
        rig.run(Stream.concat(Stream.of("setsid", "-w"), recording.stream()).toList())
                .expect(41);
        assertThat(folder.resolve("save.txt")).hasContent("saved");
        assertThat(rig.gaps("t.tape")).isEmpty();
        assertThat(rig.allocations("t.tape")).isEqualTo(2 * UPLOADS);
    }

    @Test
    void aRecorderThatIsHeldUpHoldsNothingUpAndLosesNothing() {
        rig.record("kill -STOP $PPID; $GAME closed; kill -CONT $PPID").expect(0);
        assertThat(rig.allocations("t.tape")).isEqualTo(2 * UPLOADS);
    }

    @Test
    void segmentsGoOnceTheyAreRead() {
        String segments = "$(ls $HEAPTAPE_LAYER_FOLDER | grep -c -e -)";
        Cli run = rig.record("kill -STOP $PPID; $GAME pause & " + UNTIL_PAUSED + "; echo " + segments
                + "; kill -CONT $PPID; until [ " + segments + " = 1 ]; do sleep 0.05; done; touch go; wait");
        assertThat(Long.parseLong(run.expect(0).out().strip())).isGreaterThan(1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aFullDiskRaisesNoSignalAndLeavesAGap(boolean underRecord) {
        Needs.skipUnless(
                rig.shell("mkdir small && unshare -rm mount -t tmpfs none small")
                                .status()
                        == 0,
                "no file system can be mounted");
        // The disk fills while the program pauses, and has room again before the recorder goes on.
        String game = (underRecord ? "kill -STOP $PPID; " : "") + "cd " + Shell.word(folder.toString())
                + "; $GAME pause & " + UNTIL_PAUSED
                + "; cat /dev/zero > small/rest 2>/dev/null; touch go; wait $!; status=$?; rm small/rest; kill -CONT $PPID; exit $status";
        List<String> command = underRecord
                ? LayerRig.recording(game)
                : List.of("sh", "-c", "export " + variables + " HEAPTAPE_LAYER_FILE=\"$PWD/t.raw\"; " + game);
        Cli run = rig.run(List.of(
                        "unshare",
                        "-rm",
                        "sh",
                        "-ec",
                        "mount -t tmpfs -o size=4m none small; cd small; "
                                + command.stream().map(Shell::word).collect(Collectors.joining(" ")) + "; cp t.* .."))
                .expect(0);
        String trace = FilePaths.name(FilePaths.matching(folder, "t.*", "").get(0));
        assertThat(run.err().lines().filter(line -> line.startsWith(STOPPED)))
                .singleElement()
                .asString()
                .endsWith("No space left on device");
        assertThat(folder.resolve("save.txt")).hasContent("saved");
        assertThat(rig.gaps(trace)).singleElement().asString().endsWith("No space left on device");
        assertThat(rig.allocations(trace)).isBetween(UPLOADS, 2 * UPLOADS - 1);
    }

    @Test
    void aWarningIntoABrokenPipeRaisesNoSignal() {
        rig.shell("export " + variables + "; ($GAME pause 2>&1; echo $? > status) | true & " + UNTIL_PAUSED
                        + "; rm t.raw; touch go; wait")
                .expect(0);
        assertThat(folder.resolve("status")).hasContent("0");
    }
}
