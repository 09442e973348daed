package io.heaptape.allocator;

import static io.heaptape.internal.Sizes.GIB;
import static io.heaptape.internal.Sizes.KIB;
import static io.heaptape.internal.Sizes.MIB;

import io.heaptape.device.DeviceProfile;
import io.heaptape.device.MemoryFlags;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.trace.Event;
import io.heaptape.trace.EventList;
import io.heaptape.trace.Header;
import io.heaptape.trace.Op;
import io.heaptape.trace.Trace;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.function.LongSupplier;
import java.util.stream.LongStream;

/** Programs that are hard for a block policy. Each has some knobs, from 0 to 1, and a seed for its dice. */
public final class BlockFamilies {
    public static final int KNOBS = 5;

    /** A sort of program. */
    public record Family(String name, Consumer<BlockFamilies> play) {
        public EventList trace(long seed) {
            return trace(knobs(seed), seed);
        }

        public double[] knobs(long seed) {
            return new SplittableRandom(seed * 1_000_003 + name.hashCode())
                    .doubles(KNOBS)
                    .toArray();
        }

        public EventList trace(double[] knobs, long seed) {
            BlockFamilies program = new BlockFamilies(knobs, seed);
            play.accept(program);
            return new EventList(name, new Header("", "", gpu(program.heap), "", "", true), program.events);
        }

        @Override
        public String toString() {
            return name;
        }
    }

    public static final Family TIGHT = new Family("frames in flight on a tight heap", BlockFamilies::inFlight);

    public static final List<Family> ALL = List.of(
            new Family("one buffer at a time", BlockFamilies::singles),
            new Family("a chain of buffers for each image", BlockFamilies::chains),
            new Family("a cycle of sizes", BlockFamilies::cycle),
            new Family("workspaces of any age", BlockFamilies::workspaces),
            new Family("levels", BlockFamilies::levels),
            new Family("two heaps by turns", BlockFamilies::turns),
            new Family("large temporaries, and small things that stay", BlockFamilies::temporaries),
            new Family("sizes that creep up", BlockFamilies::creep),
            new Family("batches", BlockFamilies::batches),
            TIGHT);

    private final double[] knobs;
    private final SplittableRandom dice;
    private final List<Event> events = new ArrayList<>();
    private int knobsRead;
    private long heap = 32 * GIB;

    private BlockFamilies(double[] knobs, long seed) {
        this.knobs = knobs.clone();
        this.dice = new SplittableRandom(seed);
    }

    /** Peak reserved bytes, and 256 KiB for each device allocation; or infinity if an allocation fails. */
    public static double cost(Trace trace, String allocator) {
        return cost(trace, allocator, DeviceChoice.RECORDED);
    }

    public static double cost(Trace trace, String allocator, DeviceChoice device) {
        Result result = new Run(trace, Allocators.named(allocator), device).run();
        return result.hasFinding()
                ? Double.POSITIVE_INFINITY
                : result.get(Metric.PEAK_RESERVED_BYTES) + 256.0 * KIB * result.get(Metric.DEVICE_ALLOCATIONS);
    }

    private static DeviceProfile gpu(long heap) {
        return new DeviceProfile(
                "generated",
                List.of(new DeviceProfile.Heap(heap, 1), new DeviceProfile.Heap(32 * GIB, 0)),
                List.of(
                        new DeviceProfile.MemoryType(0, MemoryFlags.DEVICE_LOCAL),
                        new DeviceProfile.MemoryType(1, MemoryFlags.HOST_VISIBLE | MemoryFlags.HOST_COHERENT)),
                new DeviceProfile.Limits(1024, 64, 4096, DeviceProfile.MAX_BYTES));
    }

    /** The next knob, on a logarithmic scale. */
    private long knob(long least, long most) {
        return scale(least, most, knobs[knobsRead++]);
    }

    private long roll(long least, long most) {
        return scale(least, most, dice.nextDouble());
    }

    private static long scale(long least, long most, double share) {
        return Math.round(least * Math.pow((double) most / least, share));
    }

    private long make(Request.Builder request) {
        long id = events.size() + 1L;
        events.add(new Event.Allocate(id, request.alignment(256).build(), null));
        return id;
    }

    private long local(long size) {
        return make(Request.builder(size).required(MemoryFlags.DEVICE_LOCAL));
    }

    private long staging(long size) {
        return make(Request.builder(size).hostAccess(Request.HostAccess.SEQUENTIAL_WRITE));
    }

    private static List<Long> several(long count, LongSupplier each) {
        return LongStream.generate(each).limit(count).boxed().toList();
    }

    private void free(long id) {
        events.add(new Event.Drop(Op.DESTROY, id));
    }

    /** Plays so many steps. A knob says how many frames follow each: none, or up to 200. */
    private void steps(long count, IntConsumer step) {
        long frames = knob(1, 201) - 1;
        for (int i = 0; i < count; i++) {
            step.accept(i);
            events.addAll(Collections.nCopies((int) frames, new Event.Frame()));
        }
    }

    private void singles() {
        long most = knob(16 * MIB, GIB);
        long least = most / knob(2, 2000);
        steps(knob(100, 1000), step -> free(local(roll(least, most))));
    }

    private void chains() {
        long most = knob(16 * MIB, 512 * MIB);
        long least = most / knob(2, 200);
        List<Long> divisors = several(knob(2, 8), () -> roll(1, 16));
        steps(knob(100, 600), step -> {
            long size = roll(least, most);
            long held = staging(size / 2);
            for (long divisor : divisors) {
                long next = local(size / divisor);
                free(held);
                held = next;
            }
            free(held);
        });
    }

    private void cycle() {
        long most = knob(8 * MIB, 256 * MIB);
        List<Long> sizes = several(knob(3, 16), () -> roll(most / 10, most));
        long overlap = knob(1, 4);
        Deque<Long> held = new ArrayDeque<>();
        steps(knob(100, 600), step -> {
            held.add(local(sizes.get(step % sizes.size())));
            if (held.size() > overlap) {
                free(held.remove());
            }
        });
    }

    private void workspaces() {
        long most = knob(4 * MIB, 256 * MIB);
        long least = most / knob(2, 500);
        long count = knob(3, 60);
        List<Long> held = new ArrayList<>();
        steps(knob(300, 1500), step -> {
            held.add(local(roll(least, most)));
            if (held.size() > count) {
                free(held.remove(dice.nextInt(held.size())));
            }
        });
    }

    private void levels() {
        long most = knob(MIB, 32 * MIB);
        long assets = knob(40, 300);
        long staying = knob(1, 6) - 1;
        steps(knob(4, 40), step -> {
            List<Long> level = several(roll(assets / 2, assets), () -> {
                long size = roll(16 * KIB, most);
                long upload = staging(size);
                long asset = local(size);
                free(upload);
                return asset;
            });
            events.addAll(Collections.nCopies(100, new Event.Frame()));
            level.stream().skip(staying).forEach(this::free);
        });
    }

    private void turns() {
        long size = knob(MIB, 128 * MIB);
        long count = knob(1, 30);
        long share = knob(1, 8);
        steps(
                knob(4, 300),
                step -> several(
                                count,
                                () -> step % 2 == 0
                                        ? local(roll(size / 2, size))
                                        : staging(roll(size / 2, size) / share))
                        .forEach(this::free));
    }

    private void temporaries() {
        long large = knob(32 * MIB, 2 * GIB);
        long small = large / knob(8, 4000);
        long rarity = knob(1, 200);
        steps(knob(20, 500), step -> {
            free(local(large));
            long id = local(roll(small / 4, small));
            if (dice.nextLong(rarity) > 0) {
                free(id);
            }
        });
    }

    private void creep() {
        long start = knob(MIB, 128 * MIB);
        long count = knob(1, 8);
        long length = knob(50, 800);
        long growth = knob(2, 16);
        steps(
                length,
                step -> several(count, () -> local(start + start * (growth - 1) * step / length))
                        .forEach(this::free));
    }

    private void batches() {
        long most = knob(2 * MIB, 128 * MIB);
        long least = most / knob(2, 1000);
        long count = knob(2, 40);
        steps(
                knob(50, 300),
                step -> several(roll(1, count), () -> local(roll(least, most))).forEach(this::free));
    }

    /** What is live is, on average, from a half to three quarters of the heap. */
    private void inFlight() {
        heap = knob(256 * MIB, 2 * GIB);
        long each = knob(4, 40);
        long depth = knob(2, 4);
        long mean = heap * knob(50, 75) / 100 / each / depth;
        Deque<List<Long>> flying = new ArrayDeque<>();
        for (long frame = knob(100, 400); frame > 0; frame--) {
            flying.add(several(each, () -> local(dice.nextLong(mean / 4, 7 * mean / 4))));
            events.add(new Event.Frame());
            if (flying.size() == depth) {
                flying.remove().forEach(this::free);
            }
        }
    }
}
