package io.heaptape.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.internal.Fields;
import io.heaptape.internal.Sizes;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Runs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CompareTest {
    private static final String GAME = "traces/supertuxkart-lighthouse.tape";
    private static final String CUBE = "traces/vkcube.tape";

    @TempDir
    Path folder;

    private static Cli matrix(Object... more) {
        String words = "compare " + GAME + " " + CUBE + " --allocator tlsf --allocator buddy --allocator recorded"
                + " --device gtx1060 --device mali-g52";
        return Cli.run(Stream.concat(Stream.of(words.split(" ")), Stream.of(more))
                        .toArray())
                .expect(0);
    }

    private static List<String> runs(Cli run) {
        return run.json().objects("results").stream()
                .map(result -> result.text("trace")
                        + result.text("allocator")
                        + result.text("device")
                        + result.number("peakReservedBytes"))
                .toList();
    }

    @ParameterizedTest
    @ValueSource(strings = {"--json", "--csv", "--markdown", "--shard=1/1"})
    void theOutputIsTheSameOnAnyNumberOfThreads(String format) {
        assertThat(matrix(format, "--threads", 7)).isEqualTo(matrix(format, "--threads", 1));
    }

    @Test
    void shardsTogetherAreTheWhole() {
        List<List<String>> shards = Stream.of("1/3", "2/3", "3/3")
                .map(shard -> runs(matrix("--json", "--shard", shard)))
                .toList();
        assertThat(shards).noneMatch(List::isEmpty);
        assertThat(shards.stream().flatMap(List::stream)).containsExactlyInAnyOrderElementsOf(runs(matrix("--json")));
    }

    @ParameterizedTest
    @ValueSource(strings = {"0/2", "3/2", "1/0", "2", "a/b", "99999999999/99999999999"})
    void aShardThatCannotBeIsRefused(String shard) {
        assertThat(Cli.run("compare", CUBE, "--shard", shard).refusal()).contains(shard);
    }

    @Test
    void theWinnerIsSetAgainstWhatWasRecorded() {
        Fields json = Cli.run("compare", GAME, "--json").expect(0).json();
        Fields recorded = json.objects("results").get(2);
        assertThat(json.text("winner")).isEqualTo("adaptive");
        assertThat(recorded.text("allocator")).isEqualTo("recorded");
        assertThat(json.objects("results").get(0).number("baselinePeakReservedBytes"))
                .isEqualTo(recorded.number("peakReservedBytes"));
    }

    @Test
    void timesAreGivenOnlyOnRequest() {
        Cli exact = Cli.run("compare", GAME, "--json");
        Cli timed = Cli.run("compare", GAME, "--json", "--time");
        assertThat(exact.out()).doesNotContain("nanos");
        assertThat(timed.json().objects("results"))
                .extracting(result -> result.text("allocator") + " " + result.has("nanosPerCall"))
                .containsExactly("adaptive true", "tlsf true", "recorded false");
        assertThat(runs(timed)).isEqualTo(runs(exact));
    }

    private Path device(String file, String name, long local, long host) {
        return Runs.write(
                folder.resolve(file),
                "{'name':'" + name + "','heaps':[{'size':" + local + ",'flags':['device-local']},{'size':" + host
                        + ",'flags':[]}],'types':[{'heap':0,'flags':['device-local']},"
                        + "{'heap':1,'flags':['host-visible','host-coherent']}],'limits':{'bufferImageGranularity':1,"
                        + "'nonCoherentAtomSize':64,'maxMemoryAllocationCount':4096}}");
    }

    @Test
    void namesStayTextInEveryFormat() throws IOException {
        Path device = device("odd.json", "=1+1,|<b>[x](y)\\u001b[2J", Sizes.GIB, Sizes.GIB);
        String csv = Cli.run("compare", CUBE, "--allocator=tlsf", "--device", device, "--csv")
                .out();
        List<CSVRecord> rows = CSVParser.parse(csv, CSVFormat.DEFAULT).getRecords();
        assertThat(rows.get(1).size()).isEqualTo(rows.get(0).size());
        assertThat(rows.get(1).get(3)).startsWith("'=1+1,|<b>").doesNotContain("\u001b");
        assertThat(Cli.run("compare", CUBE, "--device", device, "--markdown").out())
                .contains("1+1")
                .doesNotContain(",|", "<b>", "[x](y)", "\u001b");
        assertThat(Cli.run("compare", CUBE, "--device", device).out())
                .contains("<b>")
                .doesNotContain("\u001b");
    }

    @Test
    void aFolderOfReportsIsSummedUpByDistinctLayout() throws IOException {
        Files.createDirectory(folder.resolve("gpus"));
        device("gpus/a.json", "roomy", Sizes.GIB, Sizes.GIB);
        device("gpus/b.json", "twin", Sizes.GIB, Sizes.GIB);
        device("gpus/c.json", "small", Sizes.MIB, Sizes.GIB);
        device("gpus/d.json", "tiny", Sizes.MIB, Sizes.MIB);
        Runs.write(folder.resolve("gpus/e.json"), "{'name':");
        Path trace = Runs.write(
                folder.resolve("one.jsonl"),
                "{'op':'allocate','id':1,'size':8388608,'preferred':['device-local']}\n{'op':'destroy','id':1}");
        Cli run = Cli.run("compare", trace, "--device", folder.resolve("gpus"), "--json")
                .expect(1);
        Fields survey = run.json().object("survey");
        assertThat(run.json().objects("results")).hasSize(3);
        assertThat(Stream.of("reports", "layouts", "unreadable").map(survey::number))
                .containsExactly(4L, 3L, 1L);
        assertThat(survey.objects("outcomes"))
                .extracting(each -> each.text("outcome") + " " + each.number("reports") + " " + each.texts("gpus"))
                .containsExactly("fits 2 [roomy, twin]", "falls-back 1 [small]", "fails 1 [tiny]");
        assertThat(run.err()).contains("skipped", "e.json");
    }

    @Test
    void aTieIsNoGain() {
        assertThat(Cli.run("compare", CUBE, "--allocator=passthrough", "--allocator=recorded")
                        .out())
                .contains("Winner: passthrough, at 1.00x the floor and about as much as recorded.");
    }
}
