package io.heaptape.allocator;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.device.MemoryFlags;
import io.heaptape.device.simulated.SimulatedDevice;
import io.heaptape.internal.Sizes;
import io.heaptape.record.journal.TappedDevice;
import io.heaptape.testing.Devices;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;

/** Random work on every strategy, against a model that compares every allocation with every other. */
class ContractProperties {
    /** Allocates the request if there is one; else destroys a live allocation, or releases all for a pick of 0. */
    record Step(Request request, int pick) {}

    @Provide
    Arbitrary<List<Step>> steps() {
        Arbitrary<Long> sizes = Arbitraries.integers()
                .between(0, 20)
                .flatMap(bits -> Arbitraries.longs().between(1, 1L << bits));
        Arbitrary<Request> requests = Combinators.combine(
                        sizes,
                        Arbitraries.integers().between(0, 16),
                        Arbitraries.of(Kind.class),
                        Arbitraries.of(0, MemoryFlags.HOST_VISIBLE, MemoryFlags.HOST_COHERENT),
                        Arbitraries.integers().between(0, 30))
                .as((size, alignment, kind, required, rare) -> Request.builder(size)
                        .alignment(1L << alignment)
                        .kind(kind)
                        .required(required)
                        .dedicated(
                                rare == 29
                                        ? Request.Dedicated.REQUIRED
                                        : rare == 28 ? Request.Dedicated.PREFERRED : Request.Dedicated.NO)
                        .build());
        return Combinators.combine(
                        requests.injectNull(0.4), Arbitraries.integers().between(0, 200))
                .as(Step::new)
                .list()
                .ofMinSize(40)
                .ofMaxSize(150);
    }

    @Property(seed = "20", tries = 120)
    void everyStrategyAgreesWithTheModel(
            @ForAll("steps") List<Step> steps, @ForAll @IntRange(max = 17) int granularityBits, @ForAll boolean tight) {
        DeviceProfile profile = new DeviceProfile(
                "test",
                List.of(
                        new DeviceProfile.Heap(tight ? 2 * Sizes.MIB : Sizes.GIB, 1),
                        new DeviceProfile.Heap(tight ? Sizes.MIB : Sizes.GIB, 0)),
                List.of(new DeviceProfile.MemoryType(0, Devices.NON_COHERENT), new DeviceProfile.MemoryType(1, 6)),
                new DeviceProfile.Limits(1L << granularityBits, 256, tight ? 6 : 4096, Long.MAX_VALUE));
        List<String> configurations = Stream.concat(
                        ContractTest.strategies(),
                        Stream.of(
                                "tlsf:block=300001",
                                "buddy:block=300001",
                                "first-fit:block=300001",
                                "pool:policy=none",
                                "linear:block=1MiB,max-blocks=1",
                                "docs/examples/routes.toml"))
                .toList();
        for (String configuration : configurations) {
            boolean mayFail = tight || configuration.contains("max-blocks");
            try {
                run(configuration, profile, steps, mayFail);
            } catch (AssertionError | RuntimeException e) {
                throw new AssertionError(configuration + ": " + e, e);
            }
        }
    }

    private static void run(String configuration, DeviceProfile profile, List<Step> steps, boolean mayFail) {
        Set<Long> blocks = new HashSet<>();
        try (Device device = new SimulatedDevice(profile)) {
            Allocator allocator = Allocators.named(configuration).create(new TappedDevice(device, call -> {
                if (call instanceof Event.BlockAllocate block) {
                    assertThat(block.result()).isNotEqualTo(DeviceException.TOO_MANY_OBJECTS);
                    blocks.add(block.block());
                } else if (call instanceof Event.BlockCall free && call.op() == Op.BLOCK_FREE) {
                    blocks.remove(free.block());
                }
            }));
            List<Allocation> live = new ArrayList<>();
            for (Step step : steps) {
                if (step.request != null) {
                    try {
                        Allocation allocation = allocator.allocate(step.request);
                        assertSound(profile, allocation, live);
                        allocator.map(allocation).put(0, stamp(allocation));
                        allocator.flush(allocation);
                        live.add(allocation);
                    } catch (AllocationException e) {
                        assertThat(mayFail).as("%s", e).isTrue();
                    }
                } else if (step.pick == 0) {
                    allocator.release();
                    live.clear();
                } else if (!live.isEmpty()) {
                    Allocation allocation = live.remove(step.pick % live.size());
                    assertThat(allocator.map(allocation).get(0)).isEqualTo(stamp(allocation));
                    allocator.destroy(allocation);
                }
                assertThat(live.stream()
                                .allMatch(allocation ->
                                        blocks.contains(allocation.block().id())))
                        .isTrue();
            }
            assertThat(allocator.shutdown()).isEqualTo(live);
            assertThat(blocks).isSubsetOf(0L);
        }
    }

    private static byte stamp(Allocation allocation) {
        return (byte) allocation.request().hashCode();
    }

    private static void assertSound(DeviceProfile profile, Allocation a, List<Allocation> live) {
        Request request = a.request();
        DeviceProfile.MemoryType type = profile.types().get(a.type());
        assertThat(type.has(request.required())).isTrue();
        assertThat(a.offset() % request.alignment()).isZero();
        assertThat(a.size()).isBetween(request.size(), a.block().size() - a.offset());
        for (Allocation b : live) {
            if (b.block().equals(a.block())) {
                Set<Kind> kinds = EnumSet.of(request.kind(), b.request().kind());
                boolean friends = kinds.equals(Set.of(Kind.OPTIMAL_IMAGE))
                        || Set.of(Kind.BUFFER, Kind.LINEAR_IMAGE).containsAll(kinds);
                long unit =
                        Math.max(friends ? 1 : profile.limits().bufferImageGranularity(), type.nonCoherent() ? 256 : 1);
                boolean apart = (a.offset() + request.size() - 1) / unit < b.offset() / unit
                        || (b.offset() + b.request().size() - 1) / unit < a.offset() / unit;
                boolean shareable = request.dedicated() != Request.Dedicated.REQUIRED
                        && b.request().dedicated() != Request.Dedicated.REQUIRED;
                if (!apart || !shareable) {
                    throw new AssertionError(a + " clashes with " + b + " in units of " + unit);
                }
            }
        }
    }
}
