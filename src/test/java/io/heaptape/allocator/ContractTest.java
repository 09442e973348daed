package io.heaptape.allocator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.heaptape.allocator.AllocationException.Reason;
import io.heaptape.allocator.config.Strategies;
import io.heaptape.allocator.config.Strategy;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.MemoryFlags;
import io.heaptape.device.simulated.SimulatedDevice;
import io.heaptape.internal.Sizes;
import io.heaptape.record.journal.TappedDevice;
import io.heaptape.testing.Devices;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** What every strategy in the registry must do. */
@ParameterizedClass
@MethodSource("strategies")
class ContractTest {
    @Parameter
    String strategy;

    private final List<Event> calls = new CopyOnWriteArrayList<>();
    private final List<AutoCloseable> opened = new ArrayList<>();

    static Stream<String> strategies() {
        return Strategies.BUILT_IN.stream().map(Strategy::name);
    }

    private Allocator on(DeviceProfile profile) {
        Device device = new SimulatedDevice(profile);
        Allocator allocator = Allocators.named(strategy).create(new TappedDevice(device, calls::add));
        opened.add(allocator::shutdown);
        opened.add(device);
        return allocator;
    }

    @AfterEach
    void closeAll() throws Exception {
        for (AutoCloseable each : opened) {
            each.close();
        }
    }

    private long count(Op op) {
        return calls.stream()
                .filter(call -> call.op() == op)
                .filter(call -> !(call instanceof Event.BlockAllocate block && block.result() != 0))
                .count();
    }

    private static Request bytes(long size) {
        return Request.builder(size).build();
    }

    private static Reason failure(Allocator allocator, Request request) {
        return catchThrowableOfType(AllocationException.class, () -> allocator.allocate(request))
                .reason();
    }

    @Test
    void aFailureSaysWhyAndChangesNothing() {
        Allocator allocator = on(Devices.single(Sizes.MIB, Devices.COHERENT, 1, 4096));
        allocator.allocate(bytes(Sizes.MIB));
        calls.clear();
        assertThat(failure(allocator, bytes(1))).isEqualTo(Reason.HEAP_FULL);
        assertThat(failure(allocator, bytes(Sizes.MIB + 1))).isEqualTo(Reason.TOO_LARGE);
        assertThat(failure(allocator, bytes(Long.MAX_VALUE))).isEqualTo(Reason.TOO_LARGE);
        assertThat(failure(
                        allocator,
                        Request.builder(1).required(MemoryFlags.HOST_CACHED).build()))
                .isEqualTo(Reason.NO_SUCH_TYPE);
        assertThat(count(Op.BLOCK_ALLOCATE) + count(Op.BLOCK_FREE)).isZero();
    }

    @Test
    void staysWithinTheCountLimit() {
        Allocator allocator = on(Devices.single(16 * Sizes.GIB, Devices.COHERENT, 1, 2));
        allocator.allocate(bytes(Sizes.GIB));
        allocator.allocate(bytes(Sizes.GIB));
        assertThat(failure(allocator, bytes(Sizes.GIB))).isEqualTo(Reason.COUNT_LIMIT);
        assertThat(calls).hasSize(2);
    }

    @Test
    void aSecondDestroyIsAnErrorAndFreesNothingElse() {
        Allocator allocator = on(Devices.withGranularity(1));
        Allocation first = allocator.allocate(Request.builder(256).name("sky").build());
        allocator.destroy(first);
        Allocation second = allocator.allocate(bytes(256));
        assertThatThrownBy(() -> allocator.destroy(first))
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContaining("sky");
        assertThatThrownBy(() -> allocator.map(first)).isInstanceOf(IllegalStateException.class);
        assertThatThrownBy(() -> on(Devices.withGranularity(1)).destroy(second))
                .isInstanceOf(IllegalStateException.class);
        assertThat(allocator.shutdown()).containsExactly(second);
    }

    @Test
    void shutdownGivesEveryBlockBackAndNamesWhatWasLive() {
        Allocator allocator = on(Devices.withGranularity(1));
        allocator.map(allocator.allocate(Request.builder(256).name("first").build()));
        allocator.destroy(allocator.allocate(bytes(8 * Sizes.MIB)));
        allocator.allocate(Request.builder(256)
                .name("second")
                .dedicated(Request.Dedicated.REQUIRED)
                .build());
        assertThat(allocator.shutdown())
                .extracting(leak -> leak.request().name())
                .containsExactly("first", "second");
        assertThat(count(Op.BLOCK_FREE)).isPositive().isEqualTo(count(Op.BLOCK_ALLOCATE));
        assertThatThrownBy(() -> allocator.allocate(bytes(1))).isInstanceOf(IllegalStateException.class);
    }

    @Test
    void releaseFreesEverythingAndKeepsSharedBlocks() {
        Allocator allocator = on(Devices.withGranularity(1));
        Allocation first = allocator.allocate(bytes(1024));
        allocator.map(allocator.allocate(bytes(1024)));
        allocator.release();
        assertThatThrownBy(() -> allocator.destroy(first)).isInstanceOf(IllegalStateException.class);
        assertThat(allocator.allocate(bytes(2048)).offset()).isZero();
        assertThat(count(Op.BLOCK_ALLOCATE)).isEqualTo(strategy.equals("passthrough") ? 3 : 1);
    }

    @Test
    void aRequiredDedicatedAllocationHasABlockOfItsOwnSize() {
        Allocator allocator = on(Devices.withGranularity(1));
        allocator.allocate(bytes(256));
        Allocation alone = allocator.allocate(
                Request.builder(1000).dedicated(Request.Dedicated.REQUIRED).build());
        assertThat(alone.block().size()).isEqualTo(1000);
        assertThat(allocator.allocate(bytes(1)).block()).isNotEqualTo(alone.block());
    }

    @Test
    void mapsAreCountedAndMayBeOfARange() {
        Allocator allocator = on(Devices.withGranularity(1));
        allocator.allocate(bytes(100));
        Allocation allocation = allocator.allocate(bytes(100));
        allocator.map(allocation).put(40, (byte) 7);
        ByteBuffer part = allocator.map(allocation, 40, 10);
        allocator.unmap(allocation);
        assertThat(part.capacity()).isEqualTo(10);
        assertThat(part.get(0)).isEqualTo((byte) 7);
        assertThat(count(Op.BLOCK_UNMAP)).isZero();
        assertThatThrownBy(() -> allocator.map(allocation, 100_000, 1)).isInstanceOf(IndexOutOfBoundsException.class);
        allocator.unmap(allocation);
        assertThatThrownBy(() -> allocator.unmap(allocation)).isInstanceOf(IllegalStateException.class);
        assertThatThrownBy(() -> allocator.flush(allocation)).isInstanceOf(IllegalStateException.class);
    }

    @Test
    void emptyBlocksMakeWayForAnotherTypeInTheSameHeap() {
        Allocator allocator = on(Devices.of(List.of(8 * Sizes.MIB), 0, MemoryFlags.DEVICE_LOCAL, 0, Devices.COHERENT));
        Request large = Request.builder(8 * Sizes.MIB).build();
        allocator.destroy(allocator.allocate(large));
        assertThat(allocator
                        .allocate(large.toBuilder()
                                .required(MemoryFlags.HOST_VISIBLE)
                                .build())
                        .type())
                .isEqualTo(1);
    }

    @Test
    void threadsNeverSeeEachOthersBytes() throws Exception {
        Allocator allocator = on(Devices.withGranularity(1));
        ExecutorService threads = Executors.newFixedThreadPool(4);
        List<Callable<Integer>> jobs = IntStream.range(0, 4)
                .<Callable<Integer>>mapToObj(thread -> () -> {
                    int intact = 0;
                    for (int i = 0; i < 500; i++) {
                        Allocation allocation = allocator.allocate(
                                Request.builder(64 + i).alignment(8).build());
                        ByteBuffer buffer = allocator.map(allocation).putLong(0, thread * 1000L + i);
                        allocator.destroy(allocator.allocate(bytes(32)));
                        intact += buffer.getLong(0) == thread * 1000L + i ? 1 : 0;
                        allocator.destroy(allocation);
                    }
                    return intact;
                })
                .toList();
        for (Future<Integer> job : threads.invokeAll(jobs)) {
            assertThat(job.get()).isEqualTo(500);
        }
        threads.shutdown();
        assertThat(allocator.shutdown()).isEmpty();
    }
}
