package io.heaptape.allocator.exec;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.cli.Main;
import io.heaptape.internal.Fields;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Runs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What becomes of real processes, with shell scripts for allocators. */
@EnabledOnOs(OS.LINUX)
class ProcessTest {
    private static final Path TRACE = Path.of("docs/examples/upper.jsonl").toAbsolutePath();
    private static final Path PYTHON =
            Path.of("src/example/python/allocator.py").toAbsolutePath();
    private static final String GREET = "read l; echo '{\"op\":\"done\"}'; read l; ";

    @TempDir
    Path folder;

    private String script(String text) {
        OutputFile.write(folder.resolve("a b.sh"), "cd \"$(dirname \"$0\")\"; " + text);
        return "exec:sh '" + folder.resolve("a b.sh") + "'";
    }

    private String finding(String text) {
        List<Fields> found = Cli.run("replay", TRACE, "--allocator", script(text), "--exec-timeout", "1", "--json")
                .expect(1)
                .json()
                .objects("violations");
        assertThat(found)
                .map(each -> each.text("rule") + " " + each.number("event"))
                .containsExactly("allocator-error 1");
        return found.get(0).text("message");
    }

    /** One that was killed may wait a moment to be reaped, with no command line left. */
    private void assertGone() throws IOException, InterruptedException {
        Optional<ProcessHandle> left = ProcessHandle.of(
                Long.parseLong(Files.readString(folder.resolve("pid")).strip()));
        for (int tries = 0;
                tries < 200 && left.flatMap(it -> it.info().command()).isPresent();
                tries++) {
            Thread.sleep(25);
        }
        assertThat(left.flatMap(it -> it.info().command())).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
        echo oh no >&2; kill -SEGV $$ | was killed by SIGSEGV (status 139); its standard error ends: oh no
        exit 0 | exited with status 0
        seq 500000 >&2; exit 3 | exited with status 3; its standard error ends: 499996
        echo hello; sleep 60 | broke the protocol: it wrote "hello"
        cat /dev/zero | wrote a line of more than 65536 bytes
        sleep 60 | was silent for 1 s
        exec >&-; sleep 60 | was silent for 1 s
        while :; do printf x; sleep 0.1; done | was silent for 1 s
        """)
    void aFailureIsAFindingAtItsEvent(String deed, String message) {
        assertThat(finding(GREET + deed)).contains(message);
    }

    @Test
    void aCrashAsItStartsIsWrongUsageAndHasTheFirstLines() {
        String allocator = script("echo no such function >&2; seq 100 >&2; kill -ABRT $$");
        assertThat(Cli.run("stress", "--allocator", allocator, "-o", folder.resolve("bug.jsonl"))
                        .refusal())
                .contains(
                        "as it started, the allocator was killed by SIGABRT",
                        "begins: no such function | 1 |",
                        "| 100");
    }

    @Test
    void aCrashAsItStartsIsAFindingIfTheDeviceHadRefusedIt() {
        assertThat(Cli.run(
                                "replay",
                                TRACE,
                                "--fail-allocation",
                                1,
                                "--allocator",
                                script(
                                        "read l; echo '{\"op\":\"block-allocate\",\"type\":0,\"size\":8}'; read l; kill -ABRT $$"))
                        .expect(1)
                        .out())
                .contains("as it started, the allocator was killed by SIGABRT");
    }

    /** The orphan goes from one program to the next, and cannot be recognised in between. */
    @RepeatedTest(20)
    @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void anOrphanThatHoldsThePipeIsStopped() throws Exception {
        assertThat(finding(GREET + "env ".repeat(30) + "sleep 100 & echo $! > pid; exit 4"))
                .contains("status 4");
        assertGone();
    }

    @Test
    void nothingOutlivesAnInterruptedRun() throws Exception {
        Process heaptape = new ProcessBuilder(Cli.javaCommand(
                        Main.class.getName(),
                        "replay",
                        TRACE,
                        "--exec-timeout",
                        600,
                        "--allocator",
                        script("trap '' INT TERM; " + GREET + "sleep 600 & echo $! > next; mv next pid; wait")))
                .start();
        while (heaptape.isAlive() && !Files.exists(folder.resolve("pid"))) {
            Thread.sleep(20);
        }
        heaptape.destroy();
        heaptape.waitFor();
        assertGone();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
        exec:./no-such-program | cannot start "./no-such-program": No such file or directory
        exec:./pom.xml | Permission denied
        exec:pom.xml | write ./pom.xml
        ./bump | a program is named exec:COMMAND
        exce:./bump | did you mean "exec"
        exec:./my build/bump | takes quotes
        exec: | there is no command
        exec | there is no command
        exec:sh no-such-script.toml | no-such-script.toml
        exec:echo usage | it wrote "usage"
        """)
    void aCommandThatCannotStartIsRefused(String allocator, String cause) {
        assertThat(Cli.run("replay", TRACE, "--allocator", allocator).refusal()).contains(cause);
    }

    @Test
    void aHangShrinks() throws IOException {
        Path trace = Runs.write(
                folder.resolve("t.jsonl"), "{'op':'frame'}\n".repeat(20) + "{'op':'select','size':1}\n{'op':'frame'}");
        Cli shrunk = Cli.run(
                "shrink",
                trace,
                "--exec-timeout",
                1,
                "-o",
                folder.resolve("out.jsonl"),
                "--allocator",
                script("while read l; do case $l in *select*) sleep 60;; esac; echo '{\"op\":\"done\"}'; done"));
        assertThat(shrunk.expect(0).out()).contains("22 events to 1.", "silent for 1 s");
    }

    @Test
    void aCrashInADestroyStaysOneWhenItIsShrunk() {
        String allocator = script(
                "while read l; do case $l in *destroy*) exit 9;; *allocate*) echo '{\"op\":\"block-allocate\",\"type\":0,\"size\":8}'; read l; echo '{\"op\":\"done\",\"block\":1,\"offset\":0}';; *) echo '{\"op\":\"done\"}';; esac; done");
        Path trace = Runs.write(folder.resolve("t.jsonl"), "{'op':'allocate','id':1,'size':8}");
        assertThat(Cli.run("replay", trace, "--allocator", allocator).expect(1).out())
                .contains("shutdown: in the destroy of (buffer, 8 B), which was still live");
        Runs.write(trace, "{'op':'frame'}\n{'op':'allocate','id':1,'size':8}\n{'op':'destroy','id':1}");
        assertThat(Cli.run("shrink", trace, "--allocator", allocator, "-o", folder.resolve("out.jsonl"))
                        .expect(0)
                        .out())
                .contains("to 2.", "destroy of #1");
    }

    @Test
    void standardErrorIsShownOnlyOnRequest() {
        String allocator = script("echo chatter >&2; exec python3 '" + PYTHON + "'");
        assertThat(Cli.run("replay", TRACE, "--allocator", allocator).expect(0).err())
                .isEmpty();
        assertThat(Cli.run("replay", TRACE, "--allocator", allocator, "--exec-stderr")
                        .expect(0)
                        .err())
                .contains("chatter");
    }

    @Test
    void anAllocatorInPythonKeepsTheRules() {
        Cli stress = Cli.run(
                "stress",
                "--allocator",
                "exec:python3 '" + PYTHON + "'",
                "--seed",
                4,
                "--seeds",
                1,
                "-o",
                folder.resolve("bug.jsonl"));
        assertThat(stress.expect(0).out()).contains("does not support them: frame.");
    }

    @Test
    void aSuiteRunsItsCommandInItsOwnFolderAndNamesNoPath() throws IOException {
        Files.copy(PYTHON, folder.resolve("mine.py"));
        Path suite = folder.resolve("golden/suite.toml");
        String cases =
                "[[case]]\ntraces = ['" + TRACE + "']\nallocators = [\"exec:/usr/bin/env python3 ../mine.py\"%s]\n";
        OutputFile.write(suite, cases.formatted(""));
        Cli.run("approve", suite).expect(0);
        assertThat(folder.resolve("golden/upper/exec_env_python3_mine.py.recorded.approved.txt"))
                .content()
                .contains("exec:env python3 mine.py")
                .doesNotContain("/");
        Cli.run("verify", suite).expect(0);
        OutputFile.write(suite, cases.formatted(", 'exec:env python3 other/mine.py'"));
        assertThat(Cli.run("verify", suite).refusal()).contains("a second command");
    }

    @Test
    void aRouteCanBeACommandBesideItsFile() throws IOException {
        Files.copy(PYTHON, folder.resolve("mine.py"));
        Path file = Runs.write(
                folder.resolve("routes.toml"),
                "[[route]]\nmatch = {kind = 'buffer'}\nallocator = 'exec:python3 mine.py'");
        Fields run = Cli.run("replay", "traces/supertuxkart-lighthouse.tape", "--allocator", file, "--json")
                .expect(0)
                .json();
        assertThat(run.number("failedAllocations")).isZero();
    }
}
