package io.heaptape.explain;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.testing.Cli;
import io.heaptape.testing.Runs;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DiffTest {
    @TempDir
    Path folder;

    private Cli diff(Object... options) {
        Path old = Runs.write(folder.resolve("old.jsonl"), """
            {'op':'allocate','id':1,'size':600,'name':'rock_1.png'}
            {'op':'allocate','id':2,'size':100,'name':'a|b @you'}
            {'op':'mark','name':'menu'}
            {'op':'allocate','id':3,'size':300,'name':'sky'}""");
        Path now = Runs.write(folder.resolve("new.jsonl"), """
            {'op':'allocate','id':9,'size':300,'name':'sky'}
            {'op':'mark','name':'menu'}
            {'op':'allocate','id':8,'size':400,'name':'rock_2.png'}
            {'op':'allocate','id':7,'size':400,'name':'rock_3.png'}""");
        return Cli.run(
                Stream.concat(Stream.of("diff", old, now), Stream.of(options)).toArray());
    }

    private static List<String> groups(Cli run) {
        return run.expect(0).json().objects("groups").stream()
                .map(each -> each.text("name") + " " + each.number("oldBytes") + " " + each.number("newBytes"))
                .toList();
    }

    @Test
    void groupsMatchWhateverTheIdsAndTheOrder() {
        assertThat(groups(diff("--json"))).containsExactly("rock_#.png 600 800", "a|b @you 100 0", "sky 300 300");
        assertThat(groups(diff("--json", "--at", "menu")))
                .containsExactly("rock_1.png 600 0", "sky 0 300", "a|b @you 100 0");
    }

    @ParameterizedTest
    @CsvSource({"100,0", "99,1", "1KiB,0", "10%,0", "9.9 %,1", "0,1", "ten,2", "-5%,2"})
    void maxGrowthIsAGateOnTheFloor(String limit, int status) {
        assertThat(diff("--max-growth=" + limit).status()).isEqualTo(status);
    }

    @Test
    void namesStayTextInMarkdown() {
        assertThat(diff("--markdown").out()).contains("| -100 B | 100 B | 0 B | 1 to 0 | a\\|b @&#8203;you |");
    }

    @Test
    void aMarkThatOneLacksIsRefusedByItsName() {
        assertThat(diff("--at", "boss").refusal()).contains("old.jsonl", "menu");
    }

    @Test
    void moreKartsNeedMoreTextures() {
        assertThat(groups(Cli.run(
                                "diff",
                                "traces/short/supertuxkart-4-karts.tape",
                                "traces/short/supertuxkart-12-karts.tape",
                                "--json"))
                        .get(0))
                .startsWith("texture 1024x1024 BC3_UNORM_BLOCK ");
    }

    @Test
    void whatFitsNoStandInIsComparedWhole() {
        assertThat(groups(Cli.run(
                                "diff",
                                "traces/situations/window-resize.tape",
                                "traces/situations/window-resize-leak.tape",
                                "--json"))
                        .get(0))
                .startsWith("msaa ")
                .endsWith(" 20988297216");
    }

    private Cli between(String old, String now, String options) {
        return Cli.run(Stream.concat(
                        Stream.of(
                                "diff",
                                Runs.write(folder.resolve("a.jsonl"), old),
                                Runs.write(folder.resolve("b.jsonl"), now),
                                "--max-growth",
                                "2%"),
                        Stream.of(options.split(" ", -1)).filter(word -> !word.isEmpty()))
                .toArray());
    }

    @ParameterizedTest
    @CsvSource({"'',0", "--gate floor,0", "--gate end,1", "'--gate floor,END',1", "--gate all,1"})
    void aLeakBelowThePeakOfLoadingIsShownUnaskedAndCanBeGated(String options, int status) {
        String loading =
                "{'op':'allocate','id':1,'size':1000}\n{'op':'allocate','id':2,'size':1000}\n{'op':'destroy','id':2}\n";
        String teardown = "{'op':'frame'}\n{'op':'release'}";
        assertThat(between(
                                loading + teardown,
                                loading + "{'op':'allocate','id':3,'size':500,'name':'glyphs'}\n" + teardown,
                                options)
                        .expect(status)
                        .out())
                .contains(
                        "+500 B, or +50.0%, led by glyphs",
                        (status == 0 ? "Not judged" : "Failed") + ": what is live as play ends")
                .doesNotContain("No group changed");
    }

    @Test
    void aMoveToASmallHeapAndLargerBlocksAreSeenThoughNoGroupChanges() {
        String staging = "{'op':'allocate','id':1,'size':'160MiB','required':['host-visible'],'preferred':[%s]}";
        assertThat(between(staging.formatted(""), staging.formatted("'device-local'"), "--device rtx3080 --gate heaps")
                        .expect(1)
                        .out())
                .contains("heap 2 (214.0 MiB) goes from 0 B to 160.0 MiB");
        String block =
                "{'op':'block-allocate','block':1,'type':0,'size':%d}\n{'op':'allocate','id':1,'size':8,'block':1,'offset':0}";
        assertThat(between(block.formatted(100), block.formatted(300), "--gate reserved")
                        .expect(1)
                        .out())
                .contains("the program reserves goes from 100 B to 300 B");
    }

    @Test
    void whatFollowsTheLastFrameIsTeardownAndAFailureIsToldOf() {
        String play = "{'op':'allocate','id':1,'size':1000}\n{'op':'mark','name':'menu'}\n";
        String end = "{'op':'frame'}\n{'op':'release'}\n{'op':'allocate','id':9,'size':1}\n";
        assertThat(between(
                                play + end,
                                play + "{'op':'allocate','id':2,'size':500}\n" + end
                                        + "{'op':'allocate','id':3,'size':1,'failed':'heap-full'}",
                                "--gate end")
                        .expect(1)
                        .out())
                .contains("1 allocation failed, against 0");
        assertThat(Cli.run("diff", folder.resolve("b.jsonl"), "--from", "menu", "--to", "end", "--max-growth", "0")
                        .expect(1)
                        .out())
                .doesNotContain("failed");
        assertThat(Cli.run("diff", folder.resolve("b.jsonl"), "--from", "menu", "--to", 7)
                        .out())
                .contains("Between the two, 1 allocation failed");
    }

    @Test
    void aGateThatCannotJudgeIsRefusedAndNeverPassed() {
        assertThat(Cli.run(
                                "diff",
                                "traces/supertuxkart-rx580.tape",
                                "traces/supertuxkart-lighthouse.tape",
                                "--max-growth",
                                "50%",
                                "--gate",
                                "all")
                        .refusal())
                .contains("different heaps");
        assertThat(diff("--gate", "all").refusal()).contains("needs a limit");
        assertThat(diff("--max-growth", "1", "--gate", "haeps").refusal()).contains("heaps");
        assertThat(diff("--from", "menu", "--to", "end").refusal()).contains("two traces, or else one");
    }

    @Test
    void twoVisitsToTheMenuShowWhatTheLevelLeftBehind() {
        Path trace = Runs.write(folder.resolve("t.jsonl"), """
            {'op':'allocate','id':1,'size':100,'name':'font'}
            {'op':'mark','name':'menu'}
            {'op':'allocate','id':2,'size':500,'name':'terrain'}
            {'op':'allocate','id':3,'size':70,'name':'lightmap'}
            {'op':'destroy','id':2}
            {'op':'mark','name':'menu'}""");
        assertThat(Cli.run("diff", trace, "--from", "menu", "--to", "menu", "--json")
                        .expect(0)
                        .json()
                        .objects("survivors"))
                .extracting(each -> each.text("name") + " " + each.number("bytes"))
                .containsExactly("lightmap 70");
        Cli.run("diff", trace, "--from", "menu", "--to", "menu", "--max-growth", "69")
                .expect(1);
        Cli.run("diff", trace, "--from", "menu", "--to", "menu", "--max-growth", "70")
                .expect(0);
        assertThat(Cli.run("diff", trace, "--from", "6", "--to", "menu").refusal())
                .contains("no mark \"menu\" after event 6");
        assertThat(Cli.run("diff", trace, "--from", "end", "--to", "1").refusal())
                .contains("comes before");
    }
}
