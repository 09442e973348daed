package io.heaptape.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.internal.Fields;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Runs;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CommandsTest {
    private static final String GAME = "traces/supertuxkart-lighthouse.tape";

    @TempDir
    Path folder;

    @Test
    void theReadmeShowsWhatItsFirstCommandPrints() throws IOException {
        String readme = Files.readString(Path.of("README.md")).replace("\r\n", "\n");
        String command = readme.lines()
                .filter(line -> line.startsWith("tools/heaptape "))
                .findFirst()
                .orElseThrow();
        assertThat(readme)
                .contains(Cli.run(Stream.of(command.split(" ")).skip(1).toArray())
                        .expect(0)
                        .out()
                        .replace('\\', '/'));
    }

    @Test
    void compareRanksEveryCombination() {
        Fields json = Cli.run(
                        "compare",
                        GAME,
                        "--json",
                        "--allocator",
                        "recorded",
                        "--allocator",
                        "tlsf",
                        "--allocator",
                        "passthrough",
                        "--device",
                        "gtx1060",
                        "--device",
                        "mali-g52")
                .expect(0)
                .json();
        assertThat(json.objects("results"))
                .extracting(result -> result.text("allocator") + " on "
                        + result.text("device").split(" ", -1)[0])
                .containsExactly(
                        "recorded on llvmpipe",
                        "tlsf on gtx1060",
                        "passthrough on gtx1060",
                        "tlsf on mali-g52",
                        "passthrough on mali-g52");
        assertThat(json.objects("results").get(1).keys())
                .contains(
                        "trace",
                        "allocator",
                        "device",
                        "events",
                        "frames",
                        "allocations",
                        "aliases",
                        "failedAllocations",
                        "peakLiveBytes",
                        "peakReservedBytes",
                        "deviceAllocations",
                        "peakBlocks",
                        "liveAtEnd",
                        "violations",
                        "warnings");
    }

    @Test
    void anAllocatorThatFailsRanksLastAndGivesStatusOne() {
        Cli run = Cli.run("compare", GAME, "--allocator", "tlsf:block=1MiB,max-blocks=1", "--allocator", "tlsf")
                .expect(1);
        assertThat(run.out())
                .containsSubsequence(
                        "\ntlsf ", "\ntlsf:block=1MiB,max-blocks=1 ", "failed allocations with tlsf:block");
    }

    @ParameterizedTest
    @ValueSource(strings = {"run.tape", "run.jsonl"})
    void aRecordedReplayHasItsOwnPlacements(String name) {
        Fields run = Cli.run(
                        "replay",
                        "traces/zink-glmark2.tape",
                        "--device",
                        "gtx660ti",
                        "--record",
                        folder.resolve(name),
                        "--json")
                .expect(0)
                .json();
        Fields again = Cli.run("replay", folder.resolve(name), "--allocator", "recorded", "--json")
                .expect(0)
                .json();
        for (String key : List.of(
                "device",
                "aliases",
                "peakReservedBytes",
                "holeBytes",
                "deviceAllocations",
                "deviceMaps",
                "frames",
                "liveAtEnd")) {
            assertThat(again.text(key)).as(key).isEqualTo(run.text(key));
        }
    }

    @Test
    void warningsGoToStandardErrorAndGiveStatusZero() {
        Cli run = Cli.run("replay", "traces/zink-glmark2.tape").expect(0);
        assertThat(run.err()).contains("leak: #4");
        assertThat(run.out()).contains("No violations.").doesNotContain("leak");
    }

    @Test
    void infoOnATraceWithoutPlacementsSaysNothingOfBlocks() {
        Path file = Runs.write(
                folder.resolve("t"), "{'op':'allocate','id':1,'size':100}\n{'op':'map','id':1}\n{'op':'frame'}");
        Cli run = Cli.run("info", file, "--json").expect(0);
        assertThat(run.out())
                .contains("\"peakLiveBytes\": 100", "\"frames\": 1", "\"liveAtEnd\": 1", "\"peakReservedBytes\": null");
        assertThat(run.json().objects("warnings"))
                .extracting(warning -> warning.text("rule"))
                .containsExactly("leak");
    }

    @Test
    void readsGzippedTapesAndJsonLines() throws IOException {
        String dump = Cli.run("dump", "traces/vkcube.tape").out();
        for (byte[] content : List.of(dump.getBytes(UTF_8), Files.readAllBytes(Path.of("traces/vkcube.tape")))) {
            try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(folder.resolve("any name")))) {
                out.write(content);
            }
            assertThat(Cli.run("dump", folder.resolve("any name")).expect(0).out())
                    .isEqualTo(dump);
        }
        Files.write(folder.resolve("cut"), Arrays.copyOf(Files.readAllBytes(folder.resolve("any name")), 100));
        assertThat(Cli.run("info", folder.resolve("cut")).refusal()).endsWith("cut: the gzip data is cut short");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '~',
            value = {
                "{'op':'alocate'}|unknown op \"alocate\"; did you mean \"allocate\"?",
                "{'op':'allocate','id':2}|\"size\" is missing",
                "{'op':'allocate','id':2,'size':1.5}|\"size\" must be a whole number from 0 to 2^63 - 1, not 1.5",
                "{'op':'allocate','id':2,'size':1e999999999}|\"size\" must be a whole number from 0 to 2^63 - 1, not 1E+999999999",
                "{'op':'allocate','id':2,'size':1,'aligment':4}|unknown key \"aligment\"; did you mean \"alignment\"?",
                "{'op':'allocate','id':2,'size':1,'kind':'texture'}|\"kind\": unknown value \"texture\"; expected one of buffer, linear-image, optimal-image, unknown",
                "{'op':'allocate','id':1,'size':1}|id 1 is allocated again while it is live",
                "{'op':'allocate','id':2,'size':1,'block':1,'offset':0}|block 1 is not live; its block-allocate line must come before this one",
                "{'op':'header'}|a header can only be the first line",
                "{'op':'frame'|not valid JSON at column 14: it ends too soon",
                "{'op':'frame'}{'op':'frame'}|there is more after the JSON object's closing }",
                "[]|expected a JSON object, starting with {"
            })
    void aBadLineIsNamedAndLeavesNoOutput(String line, String cause) {
        Path file = Runs.write(folder.resolve("bad.jsonl"), "{'op':'allocate','id':1,'size':1}\n\n" + line);
        assertThat(Cli.run("import", file, "-o", folder.resolve("out.tape")).refusal())
                .isEqualTo("heaptape: " + file + ":3: " + cause);
        assertThat(folder.toFile().list()).containsExactly("bad.jsonl");
    }

    @Test
    void damageInTheMiddleLeavesNoHalfOutput() throws IOException {
        byte[] bytes = Files.readAllBytes(Path.of("traces/warzone2100-skirmish.tape"));
        bytes[bytes.length - 100] ^= 1;
        Path file = Files.write(folder.resolve("bad.tape"), bytes);
        assertThat(Cli.run("dump", file).refusal())
                .matches(".*bad.tape, byte \\d+: the trace is damaged: a frame does not match its checksum");
        Cli.run("replay", file, "--record", folder.resolve("out.tape")).refusal();
        assertThat(folder.toFile().list()).containsExactly("bad.tape");
    }

    @Test
    void aCommandNeverOverwritesItsInput() throws IOException {
        Path file = Files.copy(Path.of(GAME), folder.resolve("game.tape"));
        assertThat(Cli.run("import", file, "-o", folder.resolve("./game.tape")).refusal())
                .contains("is also an input");
        assertThat(Cli.run("replay", file, "--record", file).refusal()).contains("is also an input");
        assertThat(file).hasSameBinaryContentAs(Path.of(GAME));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '~',
            value = {
                "info missing.tape|missing.tape: no such file or folder",
                "info traces|traces: is a folder, not a file",
                "info pom.xml|pom.xml:1: is not a trace in a known format",
                "replay|Missing required parameter: 'TRACE'; see 'heaptape replay --help'",
                "replai x|did you mean replay?",
                "replay x --alocator tlsf|did you mean --allocator?",
                "replay traces/vkcube.tape --device gtx1070|--device gtx1070: unknown device \"gtx1070\"; did you mean \"gtx1060\"?",
                "replay traces/vkcube.tape --device gpu.json|gpu.json: no such file or folder",
                "import traces/vkcube.tape -o missing/out.tape|no such file or folder"
            })
    void wrongUsageGetsOneLine(String command, String message) {
        assertThat(Cli.run((Object[]) command.split(" ", -1)).refusal()).contains(message);
    }

    @Test
    void listsAllocatorsAndDevices() {
        assertThat(Cli.run("allocators").expect(0).out())
                .contains("tlsf:", "passthrough:", "recorded:", "(default 1MiB)");
        assertThat(Cli.run("devices").expect(0).out()).contains("gtx1060", "CC BY 4.0");
        Cli.run("devices", "mali-g52", "-o", folder.resolve("mali.json")).expect(0);
        assertThat(Cli.run("replay", GAME, "--device", folder))
                .isEqualTo(Cli.run("replay", GAME, "--device", "mali-g52"));
    }

    @Test
    void everyCommandHasAnExampleAndIsCompleted() {
        String script = Cli.run("completion").expect(0).out();
        for (Class<?> command : Main.COMMANDS) {
            String name =
                    command.getAnnotation(picocli.CommandLine.Command.class).name();
            assertThat(Cli.run(name, "--help").expect(0).out()).containsSubsequence("Example:", "heaptape " + name);
            assertThat(script).contains("_picocli_heaptape_" + name);
        }
        assertThat(script).contains("--fail-allocation", "gtx1060", "first-fit").doesNotContain("+o default");
    }

    @Test
    void memoryThatRunsOutInsideAnotherExceptionIsSaidPlainly() {
        Writer starved = new StringWriter() {
            @Override
            public void write(String text) {
                throw new IllegalStateException(new OutOfMemoryError());
            }
        };
        StringWriter err = new StringWriter();
        assertThat(Main.run(starved, new PrintWriter(err), "allocators")).isEqualTo(2);
        assertThat(err.toString()).startsWith("heaptape: out of memory").hasLineCount(1);
    }
}
