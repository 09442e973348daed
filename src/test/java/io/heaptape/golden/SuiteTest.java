package io.heaptape.golden;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heaptape.allocator.Allocators;
import io.heaptape.internal.TomlFile;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Runs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SuiteTest {
    private static final String LEVEL = """
            {'op':'allocate','id':1,'size':1000,'name':'sky'}
            {'op':'allocate','id':2,'size':3000}
            {'op':'mark','name':'loaded'}
            {'op':'destroy','id':1}
            {'op':'destroy','id':2}
            """;

    @TempDir
    Path folder;

    private Path suite;
    private Path approved;

    @BeforeEach
    void writeSuite() {
        Runs.write(folder.resolve("level.jsonl"), LEVEL);
        suite("allocators = ['tlsf', 'passthrough']");
        approved = folder.resolve("golden/level/tlsf.recorded.approved.txt");
    }

    private void suite(String keys) {
        suite = Runs.write(folder.resolve("golden/suite.toml"), "[[case]]\ntraces = ['../*.jsonl']\n" + keys);
    }

    private List<String> goldenFiles() {
        return FilePaths.below(folder.resolve("golden"), 9).stream()
                .map(FilePaths::name)
                .filter(name -> name.endsWith(".txt"))
                .toList();
    }

    @Test
    void aMissingGoldenFileFailsAndVerifyNeverWritesOne() {
        assertThat(Cli.run("verify", suite).expect(1).out())
                .contains("There is no golden file yet: " + approved)
                .endsWith("0 passed, 2 failed\n");
        assertThat(goldenFiles()).containsExactly("passthrough.recorded.received.txt", "tlsf.recorded.received.txt");
        Cli.run("approve", suite).expect(0);
        assertThat(goldenFiles()).containsExactly("passthrough.recorded.approved.txt", "tlsf.recorded.approved.txt");
        Cli.run("verify", suite).expect(0);
    }

    @Test
    void aCrlfCheckoutPassesAndIsLeftAlone() throws IOException {
        Cli.run("approve", suite).expect(0);
        for (Path file : List.of(approved, suite, folder.resolve("level.jsonl"))) {
            Files.writeString(file, Files.readString(file).replace("\n", "\r\n"));
        }
        Cli.run("verify", suite).expect(0);
        assertThat(Cli.run("approve", suite).out()).isEqualTo("0 written, 0 removed, 2 unchanged\n");
    }

    @Test
    void anOrphanFailsUntilApproveRemovesIt() {
        Cli.run("approve", suite).expect(0);
        suite("allocators = ['passthrough']");
        assertThat(Cli.run("verify", suite).expect(1).out()).contains("No case has this golden file: " + approved);
        Cli.run("approve", suite, "--filter", "passthrough").expect(0);
        assertThat(approved).exists();
        Cli.run("approve", suite).expect(0);
        assertThat(goldenFiles()).containsExactly("passthrough.recorded.approved.txt");
    }

    @Test
    void theFilesOfAnotherSuiteAreNotOrphans() {
        Path other = Runs.write(
                folder.resolve("golden/other.toml"), "[[case]]\ntraces = ['../level.jsonl']\ndevices = ['gtx1060']");
        Cli.run("approve", other).expect(0);
        Cli.run("approve", suite).expect(0);
        assertThat(goldenFiles()).hasSize(3);
        Cli.run("verify", other).expect(0);
    }

    @Test
    void aFilterNarrowsApproveAndMustMatch() {
        Cli.run("approve", suite, "--filter", "tlsf").expect(0);
        assertThat(goldenFiles()).containsExactly("tlsf.recorded.approved.txt");
        assertThat(Cli.run("approve", suite, "--filter", "buddy").refusal())
                .contains("no case has \"buddy\" in its name");
    }

    @Test
    void approveRefusesARunWithViolationsAndWritesNothing() {
        Runs.write(folder.resolve("level.jsonl"), """
                {'op':'block-allocate','block':1,'type':0,'size':10}
                {'op':'allocate','id':1,'size':11,'block':1,'offset':0}
                """);
        suite("allocators = ['tlsf', 'recorded']");
        assertThat(Cli.run("approve", suite).expect(1).out())
                .contains("out-of-bounds")
                .contains("Nothing was approved");
        assertThat(goldenFiles()).isEmpty();
    }

    @Test
    void budgetsStandInForAGoldenFile() {
        suite("allocators = ['passthrough']\nmax-peak-reserved = 4000\nmax-device-allocations = 2");
        Cli.run("verify", suite).expect(0);
        Cli.run("approve", suite).expect(0);
        assertThat(goldenFiles()).isEmpty();
        suite("allocators = ['passthrough']\nmax-peak-reserved = '3KiB'\nmax-device-allocations = 1");
        assertThat(Cli.run("verify", suite).expect(1).out())
                .contains(
                        "peakReservedBytes is 4000, over its budget of 3072 by 928 B.",
                        "deviceAllocations is 2, over its budget of 1 by 1.");
        suite("allocators = ['tlsf:block=1000,max-blocks=1']\nmax-peak-reserved = 4000");
        assertThat(Cli.run("verify", suite).expect(1).out()).contains("1 failed allocation:");
    }

    @Test
    void aTraceThatIsCutShortMustBeAccepted() throws IOException {
        Path tape = folder.resolve("level.tape");
        Cli.run("import", folder.resolve("level.jsonl"), "-o", tape).expect(0);
        Files.write(tape, Arrays.copyOf(Files.readAllBytes(tape), (int) Files.size(tape) - 1));
        Runs.write(suite, "[[case]]\ntraces = ['../level.tape']");
        assertThat(Cli.run("approve", suite).refusal()).contains("is cut short").contains("accept-cut-short = true");
        Runs.write(suite, "[[case]]\ntraces = ['../level.tape']\naccept-cut-short = true");
        Cli.run("approve", suite).expect(0);
        assertThat(approved).content().contains("warning:cut-short");
    }

    @Test
    void aChangedTraceIsNamedAsTheCause() {
        Cli.run("approve", suite).expect(0);
        Runs.write(folder.resolve("level.jsonl"), LEVEL.replace("3000", "5000"));
        assertThat(Cli.run("verify", suite).expect(1).out())
                .contains("The trace is not the approved one")
                .containsPattern("peakLiveBytes +4000  ->  6000  \\(\\+2.0 KiB, \\+50.00%\\)");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '~',
            value = {
                "alocators = ['tlsf']|:3: unknown key \"alocators\"; did you mean \"allocators\"?",
                "allocators = ['tlfs']|:3: unknown allocator \"tlfs\"; did you mean \"tlsf\"?",
                "allocators = []|:3: \"allocators\" is empty, so the case would check nothing",
                "devices = ['gtx106']|:3: unknown device \"gtx106\"; did you mean \"gtx1060\"?",
                "[[case]];traces = ['*.tape']|:4: \"traces\" has \"*.tape\", which matches no file; paths are relative to the suite",
                "allocators = ['tlsf:block=1m', 'tlsf:block=1M']|:1: two cases would share the golden file",
                "devices = gtx1060|:3: not valid TOML"
            })
    void aBadSuiteIsRefusedWithItsLine(String keys, String message) {
        suite(keys.replace(';', '\n'));
        assertThat(Cli.run("verify", suite).refusal()).startsWith("heaptape: " + suite + message);
    }

    @Test
    void junitGetsATestForEachCaseAndOrphan() throws Throwable {
        Cli.run("approve", suite).expect(0);
        suite("allocators = ['tlsf', 'mine']");
        List<DynamicTest> tests =
                GoldenTests.of(suite, Allocators.named("tlsf").named("mine")).toList();
        assertThat(tests)
                .extracting(DynamicTest::getDisplayName)
                .containsExactly("level/tlsf.recorded", "level/mine.recorded", "level/passthrough.recorded (orphan)");
        tests.get(0).getExecutable().execute();
        assertThatThrownBy(tests.get(1).getExecutable()::execute)
                .isInstanceOf(AssertionError.class)
                .hasMessageContaining("There is no golden file yet");
        assertThatThrownBy(tests.get(2).getExecutable()::execute)
                .isInstanceOf(AssertionError.class)
                .hasMessageContaining("No case has this golden file");
    }

    @Test
    void aFailingJunitCaseDownloadsNothingLittersNothingAndOpensNoWindow() throws IOException {
        Cli.run("approve", suite, "--filter", "tlsf").expect(0);
        Files.writeString(folder.resolve("pom.xml"), "<project/>");
        Cli run = Cli.java(folder, "-verbose:class", UsersTest.class.getName()).expect(0);
        assertThat(run.err()).contains("There is no golden file yet");
        assertThat(run.out())
                .contains("org.approvaltests.Approvals ")
                .doesNotContain("FileApprover", "java.net.Socket ", "java.awt.", "java.lang.ProcessBuilder ");
        assertThat(folder.toFile().list()).containsExactlyInAnyOrder("golden", "level.jsonl", "pom.xml");
    }

    static final class UsersTest {
        public static void main(String[] args) throws Throwable {
            for (DynamicTest test : GoldenTests.of(Path.of("golden/suite.toml")).toList()) {
                try {
                    test.getExecutable().execute();
                } catch (AssertionError e) {
                    System.err.println(e.getMessage());
                }
            }
        }
    }

    @Test
    void aFileThatTripsTheTomlParserIsRefusedWithItsLine() {
        assertThatThrownBy(
                        () -> TomlFile.read(Path.of("src/test/resources/fuzz/allocator/broken-comment-after-header")))
                .hasMessageContaining("broken-comment-after-header:5: not valid TOML");
    }
}
