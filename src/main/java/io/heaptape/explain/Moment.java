package io.heaptape.explain;

import io.heaptape.device.DeviceProfile;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.group.Claim;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.group.GroupNamer;
import io.heaptape.replay.measure.Progress;
import io.heaptape.trace.DriverMemory;
import io.heaptape.trace.Event;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The memory of a run at one event. Allocations have the names that they were last given. */
public final class Moment {
    /** An allocation that keeps a nearly empty block from being freed, with its share of that block's free bytes. */
    public record Pin(LiveAllocation allocation, long pinnedBytes) {
        /** Its own name, or else its group's. */
        public String name() {
            return allocation.name().isEmpty() ? new GroupNamer().of(allocation).exact() : allocation.name();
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

    /** A block is nearly empty when its live bytes are at most its size divided by this. */
    private static final int NEARLY_EMPTY = 8;

    private record Sparse(long freeBytes, List<LiveAllocation> allocations) {}

    private final Bookmark at;
    private final List<HeapUse> heaps;
    private final Optional<DriverMemory.Sample> sample;
    private final List<LiveAllocation> live = new ArrayList<>();
    private final List<Sparse> sparse = new ArrayList<>();
    private final Set<LiveAllocation> shortLived = new HashSet<>();
    private final Map<Spills.Move, List<LiveAllocation>> spilled = new HashMap<>();
    /** What is live in each heap, with divided buffers in their parts. */
    private final Map<Integer, List<Claim>> claims;

    private final Parts parts;
    private long mostFragmented = -1;

    /** Works back from the end of a run, and the allocations that were in each block then. */
    Moment(
            Bookmark at,
            DeviceProfile device,
            Map<LiveBlock, List<LiveAllocation>> atEnd,
            Progress end,
            Spills spills,
            long lastFrameMicros) {
        this.at = at;
        this.heaps = IntStream.range(0, at.live.length)
                .mapToObj(heap -> new HeapUse(heap, device.heaps().get(heap).size(), at.live[heap], at.reserved[heap]))
                .toList();
        this.sample = end.ending().driver().sampleAt(at.micros, lastFrameMicros);
        long empty = survey(blocks(at, atEnd));
        this.parts = new Parts(
                LongStream.of(at.reserved).sum(), LongStream.of(at.live).sum(), at.padding, at.holes, empty);
        Function<Claim, Stream<Claim>> inParts = end.divided().partsAfter(at.event, at.freedParts);
        this.claims = live.stream()
                .collect(Collectors.groupingBy(
                        each -> each.block().heap(), Collectors.flatMapping(inParts, Collectors.toList())));
        live.forEach(allocation -> addSpill(allocation, spills.moveOf(allocation)));
        for (Bookmark.Freed freed : at.freed) {
            addSpill(freed.allocation(), freed.spill());
            // After the last frame everything goes, however long it would have stayed.
            if (freed.shortLivedIn() < end.frames()) {
                shortLived.add(freed.allocation());
            }
        }
    }

    /** The blocks of a moment, oldest first, and what was in each. */
    private static Map<LiveBlock, List<LiveAllocation>> blocks(
            Bookmark at, Map<LiveBlock, List<LiveAllocation>> atEnd) {
        Map<LiveBlock, List<LiveAllocation>> freed =
                at.freed.stream().map(Bookmark.Freed::allocation).collect(Collectors.groupingBy(LiveAllocation::block));
        Map<LiveBlock, List<LiveAllocation>> blocks =
                new TreeMap<>(Comparator.comparingLong(block -> block.block().id()));
        Stream.concat(atEnd.keySet().stream(), at.freedBlocks.stream())
                .filter(block -> block.block().id() <= at.newestBlock)
                .forEach(block -> blocks.put(
                        block,
                        Stream.concat(
                                        Objects.requireNonNullElseGet(atEnd.get(block), block::allocations).stream()
                                                .filter(each -> each.born() <= at.newest),
                                        freed.getOrDefault(block, List.of()).stream())
                                .sorted(Comparator.comparingLong(LiveAllocation::offset))
                                .toList()));
        return blocks;
    }

    /** Notes what is live and which blocks are poorly used, and returns the bytes of the empty ones. */
    private long survey(Map<LiveBlock, List<LiveAllocation>> blocks) {
        long empty = 0;
        long mostScattered = 0;
        for (var entry : blocks.entrySet()) {
            List<LiveAllocation> inside = entry.getValue();
            live.addAll(inside);
            long size = entry.getKey().block().size();
            long used = inside.stream().mapToLong(LiveAllocation::bytes).sum();
            long top = inside.stream()
                    .mapToLong(each -> each.offset() + each.bytes())
                    .max()
                    .orElse(0);
            long scattered = top - used + (size - top) / NEARLY_EMPTY;
            if (used > 0 && scattered > mostScattered) {
                mostScattered = scattered;
                mostFragmented = entry.getKey().block().id();
            }
            if (inside.isEmpty()) {
                empty += size;
            } else if (used <= size / NEARLY_EMPTY) {
                sparse.add(new Sparse(size - used, inside));
            }
        }
        return empty;
    }

    private void addSpill(LiveAllocation allocation, Spills.@Nullable Move move) {
        if (move != null) {
            spilled.computeIfAbsent(move, unused -> new ArrayList<>()).add(allocation);
        }
    }

    public long event() {
        return at.event;
    }

    /** How many frames had ended. */
    public long frame() {
        return at.frame;
    }

    /** What the driver said of its heaps, by the sample that is nearest in time. */
    public Optional<DriverMemory.Sample> sample() {
        return sample;
    }

    public List<HeapUse> heaps() {
        return heaps;
    }

    public Levels levels() {
        return new Levels(
                at.recordedBytes,
                parts.reserved,
                heaps.stream().map(HeapUse::live).toList(),
                at.recordedFailures);
    }

    public List<Group> groupsIn(int heap) {
        return Group.of(claims.getOrDefault(heap, List.of()));
    }

    /** What is in a worse heap than it asked for. */
    public List<Group> spills() {
        return Group.of(spilled.values().stream().flatMap(List::stream).toList());
    }

    /** The spilled allocations, grouped by the heap that they wanted and the heap that they got. */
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

    /** The groups of the live allocations that were made after an event. */
    public List<Group> groupsSince(long earlier) {
        return Group.of(claims.values().stream()
                .flatMap(List::stream)
                .filter(each -> each.born() > earlier)
                .toList());
    }

    /** The long-lived allocations in nearly empty blocks, by what they pin. */
    public List<Pin> pins() {
        return sparse.stream()
                .flatMap(block -> {
                    List<LiveAllocation> pins = block.allocations.stream()
                            .filter(each -> !shortLived.contains(each))
                            .toList();
                    return pins.stream().map(pin -> new Pin(pin, block.freeBytes / pins.size()));
                })
                .sorted(Comparator.comparingLong((Pin pin) -> -pin.pinnedBytes)
                        .thenComparingLong(pin -> pin.allocation.born()))
                .toList();
    }

    /** A workload that allocates what was live, and nothing else, in some order. */
    List<Event> afresh(Comparator<LiveAllocation> order) {
        return Stream.<Event>concat(
                        at.pools.values().stream(),
                        live.stream().sorted(order).map(each -> new Event.Allocate(each.born(), each.request(), null)))
                .toList();
    }
}
