package io.heaptape.allocator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.assertj.core.api.Assertions.tuple;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.MemoryFlags;
import io.heaptape.device.files.DeviceJson;
import io.heaptape.device.simulated.SimulatedDevice;
import io.heaptape.internal.Json;
import io.heaptape.internal.Sizes;
import io.heaptape.record.journal.TappedDevice;
import io.heaptape.replay.Finding;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.testing.Devices;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Faults that have been reported against real allocators, on every strategy. */
@ParameterizedClass
@MethodSource("io.heaptape.allocator.ContractTest#strategies")
class ScenariosTest {
    private static final String UPLOAD = "'required':['host-visible'],'preferred':['device-local']";

    @Parameter
    String strategy;

    private Runs.Log log = new Runs.Log();

    private Result clean(String lines, String allocator, DeviceProfile device) {
        log = new Runs.Log();
        Result result = Runs.replay(lines, allocator, device, log);
        assertThat(result.violations().kept()).isEmpty();
        return result;
    }

    private List<Outcome.Placed> placed(String lines, DeviceProfile device) {
        assertThat(clean(lines, strategy, device).failures().kept()).isEmpty();
        return log.placements();
    }

    private boolean sharesBlocks() {
        return !strategy.equals("passthrough");
    }

    private String inOneBlock(long size) {
        assumeFalse(strategy.equals("adaptive"), "it has no fixed block, and its placement is that of tlsf");
        return sharesBlocks() ? strategy + ":max-blocks=1,block=" + size : strategy;
    }

    private static void assertApart(Outcome.Placed a, long aSize, Outcome.Placed b, long bSize, long unit) {
        boolean apart = (a.offset() + aSize - 1) / unit < b.offset() / unit
                || (b.offset() + bSize - 1) / unit < a.offset() / unit;
        assertThat(a.block() != b.block() || apart)
                .as("%s and %s share no unit of %d", a, b, unit)
                .isTrue();
    }

    private static String repeat(int times, IntFunction<String> line) {
        return IntStream.rangeClosed(1, times).mapToObj(line).collect(Collectors.joining("\n", "", "\n"));
    }

    @ParameterizedTest
    @ValueSource(longs = {1024, 65536})
    void anImageAndABufferShareNoPage(long granularity) {
        List<Outcome.Placed> placed = placed("""
                {'op':'allocate','id':1,'size':256,'kind':'optimal-image'}
                {'op':'allocate','id':2,'size':256}
                """, Devices.withGranularity(granularity));
        assertApart(placed.get(0), 256, placed.get(1), 256, granularity);
    }

    @Test
    void anImageStaysOutOfThePageOfTheBufferAboveItsHole() {
        List<Outcome.Placed> placed = placed("""
                {'op':'allocate','id':1,'size':256,'alignment':256}
                {'op':'allocate','id':2,'size':1024,'alignment':256}
                {'op':'allocate','id':3,'size':256,'alignment':256}
                {'op':'destroy','id':2}
                {'op':'allocate','id':4,'size':256,'alignment':256,'kind':'optimal-image'}
                """, Devices.withGranularity(1024));
        assertApart(placed.get(3), 256, placed.get(0), 256, 1024);
        assertApart(placed.get(3), 256, placed.get(2), 256, 1024);
    }

    @Test
    void nonCoherentNeighboursShareNoAtomAndAreFlushedInWholeAtoms() {
        List<Outcome.Placed> placed = placed("""
                {'op':'allocate','id':1,'size':515}
                {'op':'allocate','id':2,'size':100}
                {'op':'map','id':1}
                {'op':'map','id':2}
                {'op':'flush','id':1}
                {'op':'flush','id':2}
                {'op':'invalidate','id':1,'offset':70,'size':3}
                """, Devices.single(Sizes.GIB, Devices.NON_COHERENT, 1, 4096));
        assertApart(placed.get(0), 515, placed.get(1), 100, 64);
        assertThat(Runs.only(Event.BlockSync.class, log.events))
                .extracting(Event.BlockSync::offset, Event.BlockSync::size)
                .containsExactly(
                        tuple(placed.get(0).offset(), sharesBlocks() ? 576L : 515L),
                        tuple(placed.get(1).offset(), sharesBlocks() ? 128L : 100L),
                        tuple(placed.get(0).offset() + 64, 64L));
    }

    @Test
    void sizeZeroAndAlignmentTwelveAreRefusedBeforeAnyAllocatorSeesThem() {
        assertThatThrownBy(() -> placed("{'op':'allocate','id':1,'size':0}", Devices.withGranularity(1)))
                .hasMessageEndingWith(":1: the size must be at least 1, not 0");
        assertThatThrownBy(() -> placed("{'op':'allocate','id':1,'size':1,'alignment':12}", Devices.withGranularity(1)))
                .hasMessageEndingWith(":1: the alignment must be a power of two up to 2^50, not 12");
        assertThat(log.events).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"699050,664908", "513,513"})
    void sizeClassesHideNoRangeThatIsBigEnough(long block, long size) {
        Result result =
                clean("{'op':'allocate','id':1,'size':" + size + "}", inOneBlock(block), Devices.withGranularity(1024));
        assertThat(log.placements()).extracting(Outcome.Placed::offset).containsExactly(0L);
        assertThat(result.get(Metric.PEAK_RESERVED_BYTES)).isEqualTo(sharesBlocks() ? block : size);
    }

    @Test
    void aRequestLargerThanAFixedBlockFailsCleanly() {
        String allocator = inOneBlock(1024);
        Result result =
                clean("""
                {'op':'allocate','id':1,'size':2048}
                {'op':'allocate','id':2,'size':1024}
                """, allocator, Devices.single(sharesBlocks() ? Sizes.GIB : 1024, Devices.COHERENT, 1, 4096));
        assertThat(Runs.rules(result.failures())).containsExactly("too-large");
        assertThat(log.placements()).extracting(Outcome.Placed::offset).containsExactly(0L);
    }

    @Test
    void allocatingAndDestroyingInALoopTakesOneBlock() {
        String lines = "{'op':'allocate','id':1,'size':1048576}\n{'op':'destroy','id':1}\n".repeat(100);
        assertThat(clean(lines, strategy, Devices.withGranularity(1)).get(Metric.DEVICE_ALLOCATIONS))
                .isEqualTo(sharesBlocks() ? 1 : 100);
    }

    @Test
    void uploadsThatDoNotFitTheSmallHeapFallBackToHostMemory() {
        DeviceProfile bar = Devices.of(List.of(256 * Sizes.MIB, 16 * Sizes.GIB), 0, Devices.COHERENT, 1, 6);
        assertThat(placed("{'op':'allocate','id':1,'size':'512MiB'," + UPLOAD + "}", bar)
                        .get(0)
                        .type())
                .isEqualTo(1);
        assertThat(Runs.only(Event.BlockAllocate.class, log.events))
                .extracting(Event.BlockAllocate::type)
                .containsOnly(1);

        Result result = clean(
                repeat(20, id -> "{'op':'allocate','id':" + id + ",'size':'16MiB'," + UPLOAD + "}"), strategy, bar);
        long overflow =
                log.placements().stream().filter(placed -> placed.type() == 1).count();
        assertThat(log.placements()).hasSize(20);
        assertThat(result.get(Metric.FALLBACKS)).isEqualTo(overflow).isBetween(4L, 8L);
        assertThat(log.placements().subList(0, 12))
                .extracting(Outcome.Placed::type)
                .containsOnly(0);
    }

    @Test
    void aFullHeapNeverFallsBackToAmdDeviceCoherentMemory() {
        DeviceProfile amd = Devices.of(List.of(Sizes.MIB, Sizes.GIB), 0, 1, 1, 0xc1);
        Result result = clean("""
                {'op':'allocate','id':1,'size':'1MiB','preferred':['device-local']}
                {'op':'allocate','id':2,'size':'1MiB','preferred':['device-local']}
                {'op':'allocate','id':3,'size':'1MiB','required':['device-coherent-amd']}
                """, strategy, amd);
        assertThat(result.failures().kept())
                .extracting(Finding::rule, Finding::event)
                .containsExactly(tuple("heap-full", 2L));
        assertThat(log.placements()).extracting(Outcome.Placed::type).containsExactly(0, 1);
    }

    @Test
    void aPreferredFlagThatNoTypeHasIsNoObstacle() {
        assertThat(placed("{'op':'allocate','id':1,'size':64,'preferred':['host-cached']}", Devices.withGranularity(1)))
                .hasSize(1);
    }

    @Test
    void nothingOverflowsPast32Bits() {
        Result result = clean("""
                {'op':'allocate','id':1,'size':4294967552}
                {'op':'allocate','id':2,'size':256}
                {'op':'map','id':1,'offset':4294967296}
                """, strategy, Devices.single(24 * Sizes.GIB, Devices.COHERENT, 1024, 4294967295L));
        assertThat(result.get(Metric.PEAK_LIVE_BYTES)).isEqualTo(4294967808L);
        assertThat(result.get(Metric.DEVICE_MAPS)).isEqualTo(1);
        assertApart(log.placements().get(0), 4294967552L, log.placements().get(1), 256, 1);
    }

    @Test
    void neighboursShareOneMappingAndEachStartsAtItsOwnOffset() {
        List<Event> calls = new ArrayList<>();
        try (Device device = new SimulatedDevice(Devices.withGranularity(1));
                Allocator allocator = Allocators.named(strategy).create(new TappedDevice(device, calls::add))) {
            Allocation a = allocator.allocate(Request.builder(64).build());
            Allocation b = allocator.allocate(Request.builder(64).build());
            allocator.map(a).putLong(0, 1);
            ByteBuffer ofB = allocator.map(b);
            allocator.unmap(a);
            assertThat(calls.stream().filter(call -> call.op() == Op.BLOCK_UNMAP))
                    .hasSize(sharesBlocks() ? 0 : 1);
            ofB.putLong(0, 2);
            allocator.unmap(b);
            assertThat(calls.stream().filter(call -> call.op() == Op.BLOCK_MAP)).hasSize(sharesBlocks() ? 1 : 2);
            assertThat(List.of(allocator.map(a).getLong(0), allocator.map(b).getLong(0)))
                    .containsExactly(1L, 2L);
            allocator.release();
        }
    }

    @Test
    void failedMapsAreNotCounted() {
        try (Device device = new SimulatedDevice(Devices.single(Sizes.GIB, MemoryFlags.DEVICE_LOCAL, 1, 4096));
                Allocator allocator = Allocators.named(strategy).create(device)) {
            Allocation allocation = allocator.allocate(Request.builder(64).build());
            for (int i = 0; i < 9; i++) {
                assertThat(catchThrowableOfType(DeviceException.class, () -> allocator.map(allocation))
                                .result())
                        .isEqualTo(DeviceException.MEMORY_MAP_FAILED);
            }
            assertThatThrownBy(() -> allocator.unmap(allocation)).hasMessageEndingWith("is not mapped");
            allocator.destroy(allocation);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"'typeBits':2,'required':['host-visible']", "'typeBits':2"})
    void typesAreChosenAgainOnAnotherDevice(String intent) {
        String header = "{'op':'header','device':"
                + Json.line(DeviceJson.write(Devices.of(List.of(Sizes.GIB), 0, 1, 0, 6))) + "}\n";
        List<Outcome.Placed> placed = placed(
                header + "{'op':'allocate','id':1,'size':64," + intent + "}\n{'op':'map','id':1}",
                Devices.of(List.of(Sizes.GIB), 0, 0, 0, 1, 0, 6));
        assertThat(placed.get(0).type()).isEqualTo(2);
    }

    @Test
    void destroyingAMappedBufferIsOrdinary() {
        Result result = clean("""
                {'op':'allocate','id':1,'size':64}
                {'op':'map','id':1}
                {'op':'destroy','id':1}
                {'op':'allocate','id':2,'size':64}
                {'op':'map','id':2}
                {'op':'destroy','id':2}
                """, strategy, Devices.withGranularity(1));
        assertThat(result.warnings().kept()).isEmpty();
        assertThat(result.get(Metric.LIVE_AT_END)).isZero();
    }
}
