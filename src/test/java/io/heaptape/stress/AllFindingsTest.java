package io.heaptape.stress;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.internal.Fields;
import io.heaptape.internal.TextInput;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Commands;
import io.heaptape.testing.Native;
import io.heaptape.testing.Runs;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code stress --all} on a C allocator with planted bugs. */
class AllFindingsTest {
    @TempDir
    static Path built;

    private static Path planted;

    @TempDir
    Path folder;

    @BeforeAll
    static void build() {
        planted = Native.build("gcc", Path.of("src/test/c/planted.c"), built.resolve("planted"), List.of("-O1"));
    }

    private Cli stress(String bugs, Object... options) {
        return Cli.run(Stream.concat(
                        Stream.of(
                                "stress",
                                "--all",
                                "--allocator",
                                "exec:" + planted + " " + bugs,
                                "--seed",
                                3,
                                "--seeds",
                                2,
                                "--device",
                                "mali-g52",
                                "--device",
                                "few-blocks",
                                "-o",
                                folder.resolve("bugs")),
                        Stream.of(options))
                .toArray());
    }

    @Test
    void threePlantedBugsAreThreeFindingsThatTheirCommandsRepeat() {
        List<Fields> findings =
                stress("assert untied atoms", "--json").expect(1).json().objects("findings");
        assertThat(findings)
                .map(found -> found.text("rule") + " " + found.texts("without"))
                .containsExactlyInAnyOrder("allocator-error [images]", "not-dedicated [dedicated]", "atom-size [maps]");
        for (Fields found : findings) {
            assertThat(Runs.events(Path.of(found.text("trace")))).hasSizeLessThanOrEqualTo(3);
            Cli again = Commands.run(found.text("command")).expect(1);
            assertThat(again.out()).contains(found.text("message"));
            assertThat(again.err()).isEmpty();
        }
    }

    @Test
    void twoAssertionsAreTwoFindings() {
        assertThat(stress("assert no-upper")
                        .expect(1)
                        .out()
                        .lines()
                        .filter(line -> line.startsWith("allocator-error ")))
                .hasSize(2)
                .allMatch(row -> row.contains("in allocate with SIGABRT at planted.c:"));
        assertThat(folder.resolve("bugs").toFile().list())
                .containsExactlyInAnyOrder("allocator-error.jsonl", "allocator-error-2.jsonl");
    }

    @Test
    void whatOnlyFollowsFromAnotherViolationIsNoFindingOfItsOwn() {
        Fields report = stress("uncounted exit-at-limit", "--json").expect(1).json();
        assertThat(report.objects("findings")).map(found -> found.text("rule")).containsExactly("count-limit");
        assertThat(report.texts("followers")).containsExactly("the allocator ends in allocate with status 3");
    }

    @Test
    void anAllocatorThatExitsWhenMemoryRunsOutPassesOnceItSaysSo() {
        assertThat(stress("exit-when-full", "--json").expect(1).json().objects("findings"))
                .singleElement()
                .satisfies(found -> assertThat(found.texts("without")).containsExactly("refusals"));
        assertThat(stress("exit-when-full uncounted", "--without", "refusals,count-limit", "--max-size", "1GiB")
                        .expect(0)
                        .out())
                .startsWith("No finding")
                .endsWith("Left out: refusals, count-limit, requests above 1GiB.\n");
    }

    @Test
    void leavingOutRefusalsHidesNoCallThatBreaksARule() {
        assertThat(stress("double-map", "--without", "refusals", "--json")
                        .expect(1)
                        .json()
                        .objects("findings"))
                .map(found -> found.text("rule") + " " + found.texts("without"))
                .containsExactly("double-map [nested-maps, maps]");
    }

    @Test
    void aBugThatAlwaysComesAfterAnotherIsFoundWithoutIt() {
        assertThat(stress("double-map lost-when-unmappable", "--json")
                        .expect(1)
                        .json()
                        .objects("findings"))
                .map(found -> found.text("cause"))
                .containsExactly("a mapped block is mapped again", "blocks are left after shutdown");
    }

    @Test
    void theProgramUnderTestIsNeverWrittenOver() {
        assertThat(Cli.run("stress", "--allocator", Native.exec(planted, "untied"), "-o", planted)
                        .refusal())
                .contains("is also an input");
    }

    @Test
    void shrinkTakesTheRefusalThatAFindingNeeds() {
        Cli shrink = Cli.run(
                        "shrink",
                        "traces/vkcube.tape",
                        "--allocator",
                        "exec:" + planted + " exit-when-full",
                        "--fail-allocation",
                        2,
                        "-o",
                        folder.resolve("x.jsonl"))
                .expect(0);
        assertThat(Commands.repeat(shrink).expect(1).out()).contains("event 2: allocator-error");
    }

    @Test
    void aRefusedMapIsAGroundForRefusing() {
        stress("maps-at-once").expect(0);
    }

    @Test
    void aGroundlessRefusalIsRepeatedByItsCommand() {
        Cli stress = stress("lazy").expect(1);
        assertThat(Commands.repeat(stress).expect(1).out()).contains("1 violation", "groundless-refusal");
    }

    @Test
    void anInjectedFailureIsCalledOneAndARecordedRunHasTheVersion() {
        Path copy = folder.resolve("run.jsonl");
        Fields run = Cli.run(
                        "replay",
                        "traces/vkcube.tape",
                        "--allocator",
                        Native.exec(planted, ""),
                        "--fail-allocation",
                        2,
                        "--record",
                        copy,
                        "--json")
                .expect(1)
                .json();
        assertThat(run.objects("failures")).map(failure -> failure.text("rule")).containsExactly("injected");
        assertThat(TextInput.read(copy)).contains("\"allocatorVersion\":\"planted ?1?\"");
    }

    @Test
    void aTraceThatIsShrunkOnAnotherDeviceFailsByItself() {
        Path out = folder.resolve("small.tape");
        Path trace = Runs.write(folder.resolve("t.jsonl"), """
            {'op':'header','device':{'name':'one','heaps':[{'size':'8GiB'}],'types':[{'heap':0,'flags':['host-visible','host-coherent']}],'limits':{'bufferImageGranularity':1,'nonCoherentAtomSize':1,'maxMemoryAllocationCount':4096}}}
            {'op':'allocate','id':1,'size':'3GiB','typeBits':1,'kind':'optimal-image','upper':true}
            {'op':'frame'}
            {'op':'allocate','id':2,'size':100,'typeBits':1,'upper':true}""");
        Cli shrink = Cli.run(
                        "shrink",
                        trace,
                        "--allocator",
                        "exec:" + planted + " no-upper",
                        "--device",
                        "gtx1060",
                        "-o",
                        out)
                .expect(0);
        assertThat(shrink.out()).contains("3 events to 1", "256 B").doesNotContain("--device");
        Cli again = Commands.repeat(shrink).expect(1);
        assertThat(again.out()).contains("gtx1060", "SIGABRT");
        assertThat(again.err()).isEmpty();
    }
}
