package io.heaptape.importer.aliasing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.heaptape.allocator.Request;
import io.heaptape.cli.Main;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Sizes;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Drivers;
import io.heaptape.testing.RawCapture;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import io.heaptape.trace.tape.TapeWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AliasingTest {
    private static final long MIB = Sizes.MIB;

    @TempDir
    Path folder;

    private static Stream<List<Integer>> orders(List<Integer> items) {
        return items.size() == 1
                ? Stream.of(items)
                : items.stream()
                        .flatMap(first -> orders(items.stream()
                                        .filter(other -> !other.equals(first))
                                        .toList())
                                .map(rest -> Stream.concat(Stream.of(first), rest.stream())
                                        .toList()));
    }

    /** Binds buffers, each an offset and a size in MiB, in an order. */
    private static RawCapture bound(int[][] buffers, List<Integer> order) {
        RawCapture capture = RawCapture.started().memory(10, 64 * MIB);
        order.forEach(i -> capture.buffer(20 + i, 10, buffers[i][0] * MIB, buffers[i][1] * MIB));
        return capture.destroy(20, 21, 22, 23).free(10);
    }

    private static List<Request> requests(RawCapture capture) {
        Runs.Log log = new Runs.Log();
        assertThat(capture.replay("tlsf", log).hasFinding()).isFalse();
        return Runs.only(Event.Allocate.class, log.events).stream()
                .map(Event.Allocate::request)
                .toList();
    }

    @Test
    void aResourceThatCoversOthersIsTheAllocationInEveryOrder() {
        int[][] buffers = {{0, 64}, {0, 32}, {32, 32}, {16, 32}};
        RawCapture largestFirst = bound(buffers, List.of(0, 1, 2, 3));
        assertThat(requests(largestFirst)).extracting(Request::size).containsExactly(64 * MIB);
        assertThat(orders(List.of(0, 1, 2, 3))).hasSize(24).allSatisfy(order -> {
            Result recorded = bound(buffers, order).replay("recorded");
            assertThat(recorded.totals())
                    .isEqualTo(largestFirst.replay("recorded").totals());
            assertThat(recorded.violations().count() + recorded.warnings().count())
                    .isZero();
            assertThat(requests(bound(buffers, order))).isEqualTo(requests(largestFirst));
        });
    }

    @Test
    void aChainOfPartialOverlapsIsOneAllocationInEveryOrderAndIsNamed() {
        int[][] buffers = {{0, 32}, {32, 32}, {0, 16}, {16, 48}};
        assertThat(orders(List.of(0, 1, 2, 3))).allSatisfy(order -> {
            Result recorded = bound(buffers, order).replay("recorded");
            assertThat(recorded.violations().kept()).isEmpty();
            assertThat(recorded.get(Metric.FLOOR_BYTES)).isEqualTo(64 * MIB);
            assertThat(recorded.warnings().kept())
                    .singleElement()
                    .asString()
                    .contains("gap: #1, #2, #3, #4 overlap in part in block 1");
            assertThat(requests(bound(buffers, order)))
                    .extracting(Request::size)
                    .containsExactly(64 * MIB);
        });
    }

    @Test
    void whatCameAndWentWithinAGroupsMemoryIsPartOfIt() {
        RawCapture capture = RawCapture.started()
                .memory(10, 64 * MIB)
                .buffer(20, 10, 0, 4 * MIB)
                .buffer(21, 10, 30 * MIB, 4 * MIB)
                .destroy(21)
                .buffer(22, 10, 14 * MIB, 18 * MIB)
                .destroy(22)
                .buffer(23, 10, 0, 16 * MIB)
                .buffer(24, 10, 40 * MIB, MIB)
                .destroy(20, 23, 24);
        assertThat(capture.replay("recorded").violations().kept()).isEmpty();
        assertThat(requests(capture)).extracting(Request::size).containsExactly(34 * MIB, MIB);
    }

    @Test
    void memoryThatIsOnlyUsedAgainIsNotShared() {
        RawCapture capture = RawCapture.started()
                .memory(10, 64 * MIB)
                .buffer(20, 10, 0, 4 * MIB)
                .destroy(20)
                .buffer(21, 10, MIB, 8 * MIB)
                .destroy(21);
        assertThat(requests(capture)).extracting(Request::size).containsExactly(4 * MIB, 8 * MIB);
    }

    @Test
    void aGroupCanBeMappedIfAnyOfItIs() {
        RawCapture capture = RawCapture.started()
                .memory(10, 1, 8192, "null")
                .buffer(20, 10, 0, 1024)
                .call("vkMapMemory", "'memory':10,'offset':0,'size':8192")
                .image(21, 10, 0, 8192)
                .destroy(20, 21);
        assertThat(capture.replay("tlsf").warnings().kept()).isEmpty();
        assertThat(requests(capture))
                .extracting(Request::size, Request::hostAccess)
                .containsExactly(tuple(8192L, Request.HostAccess.SEQUENTIAL_WRITE));
    }

    @ParameterizedTest
    @CsvSource({"true,true,1,0", "true,false,2,1", "false,true,2,1"})
    void onlyRawBindsAreJoinedEvenInATapeThatIsCutShort(
            boolean rawBinds, boolean inferred, long allocations, long violations) throws IOException {
        Path tape = folder.resolve("cut.tape");
        try (OutputStream out = Files.newOutputStream(tape)) {
            TapeWriter writer = new TapeWriter("t", out, Header.EMPTY.withRawBinds(rawBinds));
            writer.write(new Event.BlockAllocate(1, 0, 4096, 0));
            for (long id = 1; id <= 2; id++) {
                writer.write(new Event.Allocate(
                        id,
                        Request.builder(1024 * id).inferred(inferred).build(),
                        new Outcome.Placed(1, 0, 0, 1024 * id)));
            }
            writer.flush();
        }
        Fields info = Cli.run("info", tape, "--json").expect(0).json();
        assertThat(List.of(info.number("allocations"), info.number("violationCount")))
                .containsExactly(allocations, violations);
        assertThat(info.objects("warnings"))
                .extracting(warning -> warning.text("rule"))
                .containsExactly("live-at-stop", "cut-short");
    }

    @Test
    void aLongTraceIsJoinedInLittleMemory() throws IOException {
        Path tape = folder.resolve("long.tape");
        int frames = 200_000;
        try (OutputStream out = Files.newOutputStream(tape)) {
            TapeWriter writer = new TapeWriter("t", out, Header.EMPTY.withRawBinds(true));
            Request request = Request.builder(2048).inferred(true).build();
            writer.write(new Event.BlockAllocate(1, 0, 4096, 0));
            for (long id = 1; id < 2L * frames; id += 2) {
                writer.write(new Event.Allocate(id, request, new Outcome.Placed(1, 0, 0, 2048)));
                writer.write(new Event.Allocate(id + 1, request, new Outcome.Placed(1, 1024, 0, 2048)));
                writer.write(new Event.Drop(Op.DESTROY, id));
                writer.write(new Event.Drop(Op.DESTROY, id + 1));
            }
            writer.finish();
        }
        Fields info = Cli.java(folder, "-Xmx32m", Main.class.getName(), "info", tape, "--json")
                .expect(0)
                .json();
        assertThat(Stream.of("allocations", "floorBytes", "violationCount", "warningCount")
                        .map(info::number))
                .containsExactly((long) frames, 3072L, 0L, 21L);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aBufferOverAWholeBlockWithImagesInItIsWarnedOfOnce(boolean bufferFirst) {
        RawCapture capture = RawCapture.started().memory(10, 64 * MIB);
        Runnable buffer = () -> capture.buffer(20, 10, 0, 64 * MIB);
        Runnable images = () -> capture.image(21, 10, 0, MIB).image(22, 10, MIB, MIB);
        (bufferFirst ? List.of(buffer, images) : List.of(images, buffer)).forEach(Runnable::run);
        assertThat(capture.destroy(20, 21, 22).replay("tlsf").warnings().kept())
                .singleElement()
                .asString()
                .contains("divided-buffer", "The engine divides that buffer itself");
    }

    @Test
    void aRealDeviceSaysWhenAnAliasNoLongerFits() {
        Path trace = Runs.write(folder.resolve("alias.jsonl"), """
                {'op':'allocate','id':1,'size':65536,'usage':32,'buffer':{'size':4096}}
                {'op':'alias','id':2,'of':1,'size':1024,'usage':32,'buffer':{'size':4096}}
                {'op':'alias','id':3,'of':1,'size':1024,'usage':32,'buffer':{'size':8192}}
                {'op':'release'}""");
        Fields json = Drivers.heaptape("lavapipe", "replay", trace, "--device", "vulkan", "--validate", "--json")
                .expect(0)
                .json();
        assertThat(json.objects("warnings"))
                .extracting(warning -> warning.text("rule") + " " + warning.text("message"))
                .containsExactly(
                        "alias-misfit #3 cannot share the memory of #1 on this device: it takes 8192 B from offset 0, and the allocation has 4096 B");
        assertThat(json.texts("notes")).singleElement().asString().contains("1 alias cannot be kept");
    }
}
