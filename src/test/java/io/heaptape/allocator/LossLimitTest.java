package io.heaptape.allocator;

import static io.heaptape.internal.Sizes.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Profiles;
import io.heaptape.device.simulated.SimulatedDevice;
import io.heaptape.importer.Traces;
import io.heaptape.replay.check.Layout;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Observer;
import io.heaptape.replay.measure.Progress;
import io.heaptape.replay.run.Run;
import io.heaptape.testing.Needs;
import io.heaptape.trace.Event;
import io.heaptape.trace.EventList;
import io.heaptape.trace.Header;
import io.heaptape.trace.Op;
import io.heaptape.trace.Trace;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The bounds that docs/reference/allocators.md states for {@code adaptive}, and the cases that once broke them. */
class LossLimitTest {
    /** Works out from the device calls alone what was in use and what was regretted, and checks each new block. */
    private static final class Books implements Observer {
        final List<Event.BlockAllocate> givenBack = new ArrayList<>();
        final Map<Long, Event.BlockAllocate> live = new HashMap<>();
        Layout layout;
        long request;
        long regrets;
        long mostInUse;
        long checked;

        @Override
        public void begin(Header header, Progress progress) {
            layout = progress.layout();
        }

        @Override
        public void read(Event event) {
            request = event instanceof Event.Allocate allocate
                    ? allocate.request().size()
                    : 0;
        }

        @Override
        public void ran(Event event) {
            if (event instanceof Event.BlockCall free && free.op() == Op.BLOCK_FREE) {
                givenBack.add(live.remove(free.block()));
            } else if (event instanceof Event.BlockAllocate block) {
                live.put(block.block(), block);
                givenBack.stream()
                        .filter(old -> old.type() == block.type() && old.size() >= request)
                        .min(Comparator.comparingLong(Event.BlockAllocate::size))
                        .ifPresent(old -> regrets += givenBack.remove(old) ? 1 : 0);
                long inUse = layout.blocks().stream()
                        .filter(each -> !each.isEmpty())
                        .mapToLong(each -> each.block().size())
                        .sum();
                mostInUse = Math.max(mostInUse, inUse + block.size());
                assertThat(layout.total().reserved())
                        .isLessThanOrEqualTo(mostInUse + Math.max(mostInUse / 8, 2 * MIB * regrets));
                checked++;
            }
        }
    }

    static Stream<BlockFamilies.Family> roomy() {
        return BlockFamilies.ALL.stream().filter(family -> !family.equals(BlockFamilies.TIGHT));
    }

    @ParameterizedTest
    @MethodSource("roomy")
    void emptyBlocksAddAnEighthOrWhatRegretHasPaidFor(BlockFamilies.Family family) {
        for (long seed = 0; seed < 8; seed++) {
            Books books = new Books();
            new Run(family.trace(seed), Allocators.named("adaptive"), DeviceChoice.RECORDED).run(books);
            assertThat(books.checked).isPositive();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 10, 30, 200})
    void aCycleSettlesHoweverManyFramesLieBetweenItsSteps(int frames) {
        for (int seed = 0; seed < 10; seed++) {
            Random random = new Random(seed);
            List<Request> cycle = random.longs(3 + random.nextInt(6), 5 * MIB, 40 * MIB)
                    .mapToObj(size -> Request.builder(size)
                            .hostAccess(random.nextInt(3) == 0 ? Request.HostAccess.RANDOM : Request.HostAccess.NONE)
                            .build())
                    .toList();
            assertThat(calls(cycle, frames, 400))
                    .as("seed %d", seed)
                    .isEqualTo(calls(cycle, frames, 200))
                    .isLessThan(60);
        }
    }

    @Test
    void aLargeRequestTakesAnEmptyBlockThatFitsItBetter() {
        Allocator allocator = Allocators.named("adaptive").create(new SimulatedDevice(Profiles.named("desktop")));
        Allocation first = allocator.allocate(Request.builder(20 * MIB).build());
        allocator.destroy(allocator.allocate(Request.builder(40 * MIB).build()));
        allocator.allocate(Request.builder(11 * MIB).build());
        allocator.destroy(first);
        // Both would fit in the 29 MiB behind the 11.
        assertThat(allocator.allocate(Request.builder(MIB).build()).block().size())
                .isEqualTo(40 * MIB);
        assertThat(allocator.allocate(Request.builder(18 * MIB).build()).block().size())
                .isEqualTo(20 * MIB);
    }

    @Test
    void aCycleSettlesOnATightHeapToo() {
        List<Long> calls = Stream.of(100, 300)
                .map(frames -> {
                    List<Event> events = new ArrayList<>(List.of(
                            new Event.Allocate(0, Request.builder(374 * MIB).build(), null)));
                    for (int id = 1; id <= 3 * frames; id++) {
                        events.add(new Event.Allocate(
                                id,
                                Request.builder(List.of(20, 33, 25).get(id % 3) * MIB)
                                        .build(),
                                null));
                        events.add(new Event.Drop(Op.DESTROY, id));
                    }
                    DeviceProfile small = new DeviceProfile(
                            "small",
                            List.of(new DeviceProfile.Heap(512 * MIB, 1)),
                            List.of(new DeviceProfile.MemoryType(0, 1)),
                            new DeviceProfile.Limits(1, 1, 4096, 512 * MIB));
                    return new Run(
                                    new EventList("", Header.EMPTY, events),
                                    Allocators.named("adaptive"),
                                    new DeviceChoice.Simulated(small))
                            .run()
                            .get(Metric.DEVICE_ALLOCATIONS);
                })
                .toList();
        assertThat(calls.get(1)).isEqualTo(calls.get(0)).isLessThan(100);
    }

    /** Each request is live until the next has been placed. */
    private static long calls(List<Request> cycle, int frames, int steps) {
        List<Event> events = new ArrayList<>();
        for (int id = 1; id <= steps; id++) {
            events.add(new Event.Allocate(id, cycle.get(id % cycle.size()), null));
            events.addAll(id > 1 ? List.of(new Event.Drop(Op.DESTROY, id - 1)) : List.of());
            events.addAll(Collections.nCopies(frames, new Event.Frame()));
        }
        return new Run(new EventList("", Header.EMPTY, events), Allocators.named("adaptive"), DeviceChoice.RECORDED)
                .run()
                .get(Metric.DEVICE_ALLOCATIONS);
    }

    @Test
    void oneBufferAtATimeCostsLittleMoreThanWithTlsf() {
        for (long seed : new long[] {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 155}) {
            EventList trace = BlockFamilies.ALL.get(0).trace(seed);
            assertThat(BlockFamilies.cost(trace, "adaptive"))
                    .isLessThanOrEqualTo(1.2 * BlockFamilies.cost(trace, "tlsf"));
        }
    }

    @ParameterizedTest
    @CsvSource({
        "adaptive-hoards-one-buffer-at-a-time.jsonl,",
        "adaptive-hoards-mixed-images.jsonl.gz,",
        "adaptive-never-settles.jsonl,",
        "adaptive-fails-where-vma-fits.jsonl.gz,uma-512MiB.json"
    })
    void itsReportedFaultsCostLittleMoreThanTheCheaperRival(String name, String deviceFile) {
        DeviceChoice device = deviceFile == null
                ? DeviceChoice.RECORDED
                : DeviceChoice.named(
                        Needs.realInput("faults/blocks/" + deviceFile).toString());
        try (Trace trace = Traces.open(Needs.realInput("faults/blocks/" + name))) {
            assertThat(BlockFamilies.cost(trace, "adaptive", device))
                    .isLessThanOrEqualTo(1.2
                            * Math.min(
                                    BlockFamilies.cost(trace, "tlsf", device),
                                    BlockFamilies.cost(trace, "vma", device)));
        }
    }

    @Test
    void framesInFlightFitAHeapThatTheyFillToFourFifths() {
        for (long seed = 0; seed < 10; seed++) {
            EventList trace = BlockFamilies.TIGHT.trace(new double[] {1.0 / 3, 0.4, 1, 0.6, 0.5}, seed);
            assertThat(BlockFamilies.cost(trace, "adaptive")).isFinite();
        }
    }
}
