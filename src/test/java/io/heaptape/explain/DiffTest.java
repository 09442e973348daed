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
}
