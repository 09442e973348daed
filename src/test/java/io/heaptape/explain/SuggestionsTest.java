package io.heaptape.explain;

import static io.heaptape.explain.JsonLists.explain;
import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.internal.Fields;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Needs;
import io.heaptape.testing.Runs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SuggestionsTest {
    @TempDir
    Path folder;

    private static List<String> allocators(Object... args) {
        return explain(args).objects("suggestions").stream()
                .map(each -> each.text("allocator", "a file"))
                .toList();
    }

    @ParameterizedTest
    @CsvSource({
        "traces/warzone2100-rx580.tape,recorded",
        "traces/situations/upload-then-cache.tape,tlsf",
        "traces/short/neverball.tape,vma"
    })
    void aSuggestionGivesWhatItPromises(String trace, String allocator) {
        Fields json = explain(trace, "--allocator", allocator);
        assertThat(json.objects("suggestions")).hasSizeBetween(1, 3).allSatisfy(each -> {
            Object given =
                    each.has("toml") ? Runs.write(folder.resolve("a.toml"), each.text("toml")) : each.text("allocator");
            assertThat(Cli.run("replay", trace, "--allocator", given, "--json")
                            .json()
                            .number("peakReservedBytes"))
                    .isEqualTo(each.number("peakReservedBytes"))
                    .isLessThan(json.number("reservedBytes"));
        });
    }

    @Test
    void aTightRunHasNothingWorthChanging() {
        assertThat(Cli.run("explain", "traces/situations/big-small-big.tape")
                        .expect(0)
                        .out())
                .contains("Nothing worth changing");
    }

    @Test
    void whatAnEngineCanBeToldComesBeforeAnotherAllocator() {
        assertThat(allocators("traces/supertuxkart-demo-steam-deck.tape"))
                .containsExactly("vma:block=12MiB", "tlsf:block=8MiB", "adaptive");
    }

    @Test
    void theUsersOtherSettingsStay() {
        assertThat(allocators("traces/short/neverball.tape", "--allocator", "vma:strategy=min-time,block=1GiB"))
                .anyMatch(name -> name.matches("vma:strategy=min-time,block=\\d+MiB"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"traces/supertuxkart-rx580.tape", "traces/warzone2100-skirmish.tape"})
    void everyCommandChoosesTheSameBlockSizeForVma(String trace) throws IOException {
        String chosen = allocators(trace).get(0);
        assertThat(allocators(trace, "--threads", 1).get(0)).isEqualTo(chosen);
        assertThat(Cli.run("compare", trace, "--allocator", "vma", "--allocator", "adaptive")
                        .out())
                .contains("At its best block size, " + chosen + " ");
        assertThat(Cli.run("tune", trace, "--vma", "--max-device-allocations", 5, "-o", folder.resolve("vma.toml"))
                        .out())
                .contains("With no limit on device allocations, " + chosen.replace(':', ' '));
        Cli.run("tune", trace, "--vma", "--max-device-allocations", 4096, "-o", folder.resolve("vma.toml"))
                .expect(0);
        assertThat(Files.readString(folder.resolve("vma.toml")))
                .contains("block = \"" + chosen.replace("vma:block=", "") + "\"");
    }

    @Test
    void aChangeThatEndsASpillIsOfferedThoughItCostsMore() {
        Path trace = Runs.write(folder.resolve("t.jsonl"), """
            {'op':'allocate','id':1,'size':'100MiB','required':['host-visible'],'preferred':['device-local']}
            {'op':'allocate','id':2,'size':'1MiB','required':['host-visible'],'preferred':['device-local']}
            {'op':'destroy','id':1}
            {'op':'allocate','id':3,'size':'150MiB','required':['host-visible'],'preferred':['device-local']}""");
        assertThat(Cli.run("explain", trace, "--device", "gtx1060", "--allocator", "tlsf:block=128MiB")
                        .out())
                .containsSubsequence("Spilled, 150.0 MiB", "What to try", "nothing spills");
    }

    @Test
    void whatPeopleNeededIsFound() {
        assertThat(allocators(Needs.realInput("faults/blocks/bar-fit-advice-missing.jsonl.gz"), "--device", "rtx3080"))
                .containsExactly("tlsf:dedicated=4MiB");
        assertThat(allocators(
                        Needs.realInput("faults/blocks/adaptive-hoards-mixed-images.jsonl.gz"), "--allocator", "vma"))
                .startsWith("vma:block=128MiB");
    }
}
