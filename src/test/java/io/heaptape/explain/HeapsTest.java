package io.heaptape.explain;

import static io.heaptape.explain.JsonLists.rows;
import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.importer.Traces;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Sizes;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.run.Run;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Needs;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Trace;
import java.nio.file.Path;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class HeapsTest {
    private static final String GPU = """
        {'op':'header','device':{'name':'small','heaps':[{'size':'100MiB','flags':['device-local']},{'size':'1GiB','flags':[]}],\
        'types':[{'heap':0,'flags':['device-local']},{'heap':1,'flags':['host-visible','host-coherent']}],\
        'limits':{'bufferImageGranularity':1,'nonCoherentAtomSize':1,'maxMemoryAllocationCount':4096}}}
        """;
    private static final String WEIGHTS =
            "{'op':'allocate','id':1,'size':'80MiB','name':'weights','preferred':['device-local']}\n";

    @TempDir
    Path folder;

    private Cli explain(String lines, Object... options) {
        return Cli.run(Stream.concat(
                        Stream.of("explain", Runs.write(folder.resolve("t.jsonl"), lines)), Stream.of(options))
                .toArray());
    }

    @Test
    void whatDoesNotFitItsHeapHasSpilled() {
        String trace =
                GPU + WEIGHTS + "{'op':'allocate','id':2,'size':'30MiB','name':'cache','preferred':['device-local']}\n"
                        + "{'op':'allocate','id':3,'size':'2MiB','name':'upload','required':['host-visible']}";
        Fields json = explain(trace, "--json").json();
        assertThat(rows(json, "spills")).containsExactly("cache 1 31457280");
        assertThat(json.objects("heaps"))
                .extracting(heap -> heap.number("heap") + " " + heap.number("sizeBytes") / Sizes.MIB + " "
                        + heap.number("liveBytes") / Sizes.MIB + " " + rows(heap, "groups"))
                .containsExactly("0 100 80 [weights 1 83886080]", "1 1024 32 [cache 1 31457280, upload 1 2097152]");
        assertThat(explain(trace).out())
                .contains("Spilled, 30.0 MiB: it did not fit heap 0 (device-local), and went to heap 1 (host memory)")
                .doesNotContain("Nothing worth changing");
        assertThat(explain(trace, "--at", 1).out()).contains("Up to 30.0 MiB spills", "--at 2");
    }

    @Test
    void aFailureSaysWhichHeapWasFullAndWhichHadRoom() {
        assertThat(explain(GPU + WEIGHTS + "{'op':'allocate','id':2,'size':'30MiB','required':['device-local']}")
                        .expect(1)
                        .out())
                .containsPattern("heap 0 \\(device-local\\) +100.0 MiB +80.0 MiB +80.0 MiB  full\n")
                .containsPattern("heap 1 \\(host memory\\) +1.0 GiB +0 B +0 B  had room, but the request rules it out");
    }

    @ParameterizedTest
    @CsvSource({
        "true,32,sequential-write,1",
        "false,32,sequential-write,0",
        "false,32,none,1",
        "true,1,sequential-write,0"
    })
    void aCaptureShowsASpillByARefusalOrByMemoryThatIsNeverMapped(
            boolean refused, int usage, String access, int spills) {
        String trace = GPU
                + (refused ? "{'op':'block-allocate','block':1,'type':0,'size':'200MiB','result':-2}\n" : "")
                + """
            {'op':'block-allocate','block':2,'type':1,'size':'200MiB'}
            {'op':'allocate','id':1,'size':'200MiB','usage':%d,'hostAccess':'%s','unwanted':['device-local'],'inferred':true,'block':2,'offset':0,'type':1}
            """.formatted(usage, access);
        assertThat(explain(trace, "--json").json().objects("spills")).hasSize(spills);
        assertThat(explain(trace).out().contains("vkAllocateMemory failed 1 time"))
                .isEqualTo(refused);
    }

    @Test
    void aHeapThatIsOvercommittedIsSaidToBe() {
        assertThat(explain(GPU + """
            {'op':'block-allocate','block':1,'type':0,'size':'120MiB'}
            {'op':'allocate','id':1,'size':'120MiB','block':1,'offset':0,'type':0}""").out())
                .contains("120%", "Up to 120.0 MiB is reserved in heap 0 (device-local), which has 100.0 MiB");
    }

    @Test
    void aTraceWithNoDeviceHasHeapsOfNoSizeAndSaysWhatCannotBeSeen() {
        assertThat(explain(WEIGHTS, "--json").out()).contains("\"sizeBytes\": null", "\"outsideGrowth\": null");
        assertThat(explain(WEIGHTS).out())
                .contains("cannot be seen without --device", "no samples of the driver's own memory");
    }

    /** A hundred frames, with the driver's own MiB in each. */
    private static String sampled(IntUnaryOperator outside, String swapchains) {
        return GPU
                + WEIGHTS
                + IntStream.range(0, 100)
                        .mapToObj(frame -> "{'op':'frame','micros':%d}\n".formatted(frame + 1))
                        .collect(Collectors.joining())
                + IntStream.range(0, 100)
                        .mapToObj(frame -> "{'micros':%d,'frame':%1$d,'heaps':[{'usage':%d,'budget':0,'blocks':0}]}"
                                .formatted(frame, outside.applyAsInt(frame) * Sizes.MIB))
                        .collect(Collectors.joining(
                                ",", "{'op':'end','running':true,'swapchains':[" + swapchains + "],'samples':[", "]}"));
    }

    @Test
    void theDriversOwnMemoryIsJudgedByItsLevel() {
        assertThat(explain(sampled(frame -> 5 + frame / 10 * 3, "")).out())
                .contains("is still growing, from 8.0 MiB after loading to 32.0 MiB", "descriptor pools");
        assertThat(explain(sampled(frame -> frame < 50 ? 5 : 9, "")).out())
                .contains("rose from 5.0 MiB after loading to 9.0 MiB, but not steadily");
        assertThat(explain(sampled(frame -> Math.min(frame, 8), "")).out()).contains("does not grow after loading");
        assertThat(explain(sampled(frame -> 5 + frame, ""), "--json")
                        .json()
                        .object("outsideGrowth")
                        .flag("growing"))
                .isTrue();
        assertThat(Cli.run("diff", folder.resolve("t.jsonl"), "--from", 11, "--to", 21)
                        .out())
                .contains("The driver's own memory, which no gate judges, goes from 15.0 MiB to 25.0 MiB");
    }

    @ParameterizedTest
    @CsvSource({"true,1", "false,3"})
    void aSwapchainIsShownApartAndSoAreThoseNeverDestroyed(boolean destroyed, int live) {
        String trace = sampled(
                frame -> 9,
                IntStream.of(10, 20, 30)
                        .mapToObj(frame -> "{'images':2,'width':512,'height':512,'format':44,'createdAfter':%d%s}"
                                .formatted(frame, destroyed && frame < 30 ? ",'destroyedAfter':" + (frame + 10) : ""))
                        .collect(Collectors.joining(",")));
        assertThat(explain(trace, "--at", "end", "--json").json().number("swapchainBytes"))
                .isEqualTo(live * 2L * Sizes.MIB);
        assertThat(explain(trace).out().contains("missing vkDestroySwapchainKHR"))
                .isEqualTo(!destroyed);
    }

    @Test
    void neitherASawtoothNorAWideningWindowIsALeakOfTheDrivers() {
        assertThat(explain(sampled(frame -> 5 + frame % 10, "")).out()).contains("does not grow");
        String widening = IntStream.range(0, 10)
                .mapToObj(
                        step -> "{'images':2,'width':%d,'height':512,'format':44,'createdAfter':%d,'destroyedAfter':%d}"
                                .formatted(512 * (step + 1), 10 * step, 10 * step + 10))
                .collect(Collectors.joining(","));
        assertThat(explain(sampled(frame -> 3 + frame / 10 * 2, widening)).out())
                .contains("does not grow");
    }

    @Test
    void aSampleFromTeardownIsNotThatOfTheEndOfPlay() {
        Path quit = Runs.write(
                folder.resolve("quit.jsonl"),
                sampled(frame -> 9, "")
                        .replace("]}]}", "]},{'micros':101,'frame':100,'heaps':[]}]}")
                        .replace("'micros':99,'frame':99", "'micros':98,'frame':99"));
        assertThat(Cli.run("diff", quit, quit, "--json").json().number("newOutsideBytes"))
                .isEqualTo(9 * Sizes.MIB);
    }

    @Test
    void aRequestThatIsLargerThanItsHeapDoesNotMakeThatFull() {
        assertThat(explain(
                                GPU
                                        + "{'op':'block-allocate','block':1,'type':0,'size':'1TiB','result':-2}\n{'op':'block-allocate','block':2,'type':0,'size':9}\n{'op':'allocate','id':1,'size':9,'block':2,'offset':0,'type':0}")
                        .out())
                .contains("smaller than the request")
                .doesNotContain("full");
    }

    @Test
    void theCacheOfALanguageModelSpillsOnASmallCard() {
        assertThat(rows(
                        Cli.run(
                                        "explain",
                                        Needs.realInput("faults/answers/explain-silent-on-spill.jsonl"),
                                        "--device",
                                        "gtx1060",
                                        "--json")
                                .json(),
                        "spills"))
                .containsExactly("kv cache 1 805306368");
    }

    @ParameterizedTest
    @MethodSource("io.heaptape.explain.GrowthTest#captures")
    void noRealCaptureIsSaidToSpill(Path capture) {
        try (Trace trace = Traces.open(capture)) {
            assertThat(Explanation.of(new Run(trace, AllocatorChoice.RECORDED, DeviceChoice.RECORDED), "peak")
                            .spills()
                            .mostBytes())
                    .isZero();
        }
    }
}
