package io.heaptape.explain;

import io.heaptape.device.DeviceProfile;
import io.heaptape.replay.check.Claim;
import io.heaptape.replay.check.Layout;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.check.Usage;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.group.Kinship;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.replay.measure.Result;
import io.heaptape.trace.DriverMemory;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The memory of a run at one event. Ask it once the run is over, since names may come after their allocations. */
public final class Moment extends ProgressObserver {
    /** An allocation that keeps a nearly empty block, with its share of that block's free bytes. */
    public record Pin(LiveAllocation allocation, long pinnedBytes) {
        /** Its own name, or else its group's. */
        public String name() {
            return allocation.name().isEmpty() ? new Kinship().of(allocation).exact() : allocation.name();
        }
    }

    /**
     * Reserved bytes, and what they are made of.
     *
     * @param empty the bytes of blocks with no allocation
     */
    public record Parts(long reserved, long live, long padding, long holes, long empty) {
        /** The free bytes above the highest allocation of each block in use. */
        public long tails() {
            return Math.max(0, reserved - live - padding - holes - empty);
        }
    }

    /** A block is nearly empty when no more than one part in so many is live. */
    private static final int NEARLY_EMPTY = 8;

    private record Sparse(long freeBytes, List<LiveAllocation> allocations) {}

    private final long event;
    private final boolean atPeak;
    private final long lastFrame;
    private final DeviceProfile device;
    private final @Nullable Spills spills;
    private final RecentFrames recent = new RecentFrames();
    private final List<Sparse> sparse = new ArrayList<>();
    /** Those in nearly empty blocks that have not turned out short-lived. */
    private final Set<LiveAllocation> lasting = new HashSet<>();

    private final Map<Long, Event> pools = new LinkedHashMap<>();
    private List<LiveAllocation> live = List.of();
    /** What is live in each heap, with divided buffers in their parts. */
    private Map<Integer, List<Claim>> claims = Map.of();

    private Parts parts = new Parts(0, 0, 0, 0, 0);
    private List<HeapUse> heaps;
    private Map<Spills.Move, List<LiveAllocation>> spilled = Map.of();
    private long mostFragmented = -1;
    private long frame;
    private long micros;
    private long lastFrameMicros = -1;

    /** It has the spills of an observer that hears of the run before it does. */
    Moment(Result result, long event, boolean atPeak, @Nullable Spills spills) {
        this.heaps = HeapUse.of(result.device(), new Layout(result.device()));
        this.device = result.device();
        this.spills = spills;
        this.event = event;
        this.atPeak = atPeak;
        this.lastFrame = result.get(Metric.FRAMES);
    }

    /** The moment after an event, of a run that has been made once. */
    static Moment after(Result result, long event) {
        return new Moment(result, event, false, null);
    }

    /** The instant of such a run's peak. A block may come and another go within its event. */
    public static Moment atPeak(Result result) {
        return new Moment(result, result.peakEvent(), true, null);
    }

    @Override
    public void played(Event last) {
        if (last.op() == Op.FRAME) {
            recent.ended(now().event());
            lastFrameMicros = now().micros();
        }
        if (!atPeak && now().event() == event) {
            take();
        }
    }

    @Override
    public void ran(Event call) {
        if (call instanceof Event.PoolCreate create && now().event() <= event) {
            pools.put(create.pool().id(), call);
        } else if (call instanceof Event.PoolDestroy destroy && now().event() <= event) {
            pools.remove(destroy.pool());
        }
    }

    @Override
    public void peak() {
        if (atPeak && now().event() == event) {
            take();
        }
    }

    private void take() {
        Layout layout = now().layout();
        live = layout.allocations();
        claims = live.stream()
                .collect(Collectors.groupingBy(
                        each -> each.block().heap(),
                        Collectors.flatMapping(now().divided()::parts, Collectors.toList())));
        heaps = HeapUse.of(device, layout);
        spilled = spills == null ? Map.of() : spills.live();
        frame = now().frames();
        micros = now().micros();
        sparse.clear();
        long empty = 0;
        long mostScattered = 0;
        mostFragmented = -1;
        for (LiveBlock block : layout.blocks()) {
            List<LiveAllocation> inside = block.allocations();
            long size = block.block().size();
            long used = inside.stream().mapToLong(LiveAllocation::bytes).sum();
            long top = inside.stream()
                    .mapToLong(each -> each.offset() + each.bytes())
                    .max()
                    .orElse(0);
            long scattered = top - used + (size - top) / NEARLY_EMPTY;
            if (used > 0 && scattered > mostScattered) {
                mostScattered = scattered;
                mostFragmented = block.block().id();
            }
            if (inside.isEmpty()) {
                empty += size;
            } else if (used <= size / NEARLY_EMPTY) {
                sparse.add(new Sparse(size - used, inside));
                lasting.addAll(inside);
            }
        }
        Usage total = layout.total();
        parts = new Parts(total.reserved(), total.live(), total.padding(), total.holes(), empty);
    }

    @Override
    public void removed(LiveAllocation allocation) {
        // After the last frame everything goes, however long it would have stayed.
        if (now().frames() < lastFrame && recent.madeLately(allocation)) {
            lasting.remove(allocation);
        }
    }

    public long event() {
        return event;
    }

    /** How many frames had ended. */
    public long frame() {
        return frame;
    }

    /** What the driver said of its heaps, by the sample that is nearest in time. */
    public Optional<DriverMemory.Sample> sample() {
        return now().ending().driver().sampleAt(micros, lastFrameMicros);
    }

    public List<HeapUse> heaps() {
        return heaps;
    }

    public List<Group> groupsIn(int heap) {
        return Group.of(claims.getOrDefault(heap, List.of()));
    }

    /** What is in a worse heap than it asked for. */
    public List<Group> spills() {
        return Group.of(spilled.values().stream().flatMap(List::stream).toList());
    }

    /** The same, by where it went. */
    public Map<Spills.Move, List<Group>> spillsByMove() {
        Map<Spills.Move, List<Group>> groups =
                new TreeMap<>(Comparator.comparingInt(Spills.Move::from).thenComparingInt(Spills.Move::to));
        spilled.forEach((move, allocations) -> groups.put(move, Group.of(allocations)));
        return groups;
    }

    /** The id of the block in use with the most free bytes, of which holes count far more than its end; or -1. */
    public long mostFragmented() {
        return mostFragmented;
    }

    public Parts parts() {
        return parts;
    }

    public List<Group> groups() {
        return groupsSince(-1);
    }

    /** Those that were made after an event. */
    List<Group> groupsSince(long earlier) {
        return Group.of(claims.values().stream()
                .flatMap(List::stream)
                .filter(each -> each.born() > earlier)
                .toList());
    }

    /** The long-lived allocations in nearly empty blocks, by what they pin. */
    public List<Pin> pins() {
        return sparse.stream()
                .flatMap(block -> {
                    List<LiveAllocation> pins =
                            block.allocations.stream().filter(lasting::contains).toList();
                    return pins.stream().map(pin -> new Pin(pin, block.freeBytes / pins.size()));
                })
                .sorted(Comparator.comparingLong((Pin pin) -> -pin.pinnedBytes)
                        .thenComparingLong(pin -> pin.allocation.born()))
                .toList();
    }

    /** A workload that allocates what was live, and nothing else, in some order. */
    List<Event> afresh(Comparator<LiveAllocation> order) {
        return Stream.<Event>concat(
                        pools.values().stream(),
                        live.stream().sorted(order).map(each -> new Event.Allocate(each.born(), each.request(), null)))
                .toList();
    }
}
