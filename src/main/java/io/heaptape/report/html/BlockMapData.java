package io.heaptape.report.html;

import io.heaptape.device.Kind;
import io.heaptape.internal.Words;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.group.Claim;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.group.Purpose;
import io.heaptape.replay.measure.DividedBuffers;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.replay.measure.Result;
import io.heaptape.trace.Event;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The data for a report's block maps: blocks and allocations, with their lifetimes. If a run has more of them than the
 * budget, only those live at chosen moments are kept, and adjacent small allocations are merged.
 */
final class BlockMapData extends ProgressObserver {
    private static final int EVEN_MOMENTS = 10;
    private static final int FAILURES = 3;
    private static final int NAME_CHARS = 80;
    private static final int NAME_BYTES_PER_ITEM = 12;
    /** The kind of a run of small allocations, after those of {@link Kind}. */
    private static final int JOINED = 4;

    private static final List<Kind> KINDS = List.of(Kind.values());

    /** A block or allocation, and the event that ended it, or 0. */
    private static final class Life<T> {
        final T of;
        long died;

        Life(T of) {
            this.of = of;
        }
    }

    private final int budget;
    private final boolean complete;
    private final NavigableSet<Long> moments = new TreeSet<>();
    private final Map<LiveBlock, Life<LiveBlock>> blocks = new LinkedHashMap<>();
    private final Map<Claim, Life<Claim>> allocations = new LinkedHashMap<>();
    private final List<List<Long>> joined = new ArrayList<>();
    private final Map<String, Integer> names = new LinkedHashMap<>(Map.of("", 0));
    private long nameBytes;
    private long nextMoment;

    /** A long run has maps at some events that the caller names, among others. */
    BlockMapData(Result result, int budget, Set<Long> wanted) {
        this.budget = budget;
        this.complete = result.get(Metric.ALLOCATIONS)
                        + result.get(Metric.DEVICE_ALLOCATIONS)
                        + (result.dividedBytes() > 0 ? result.get(Metric.ALIASES) : 0)
                <= budget;
        if (!complete) {
            LongStream.rangeClosed(1, EVEN_MOMENTS)
                    .forEach(i -> moments.add(result.get(Metric.EVENTS) * i / EVEN_MOMENTS));
            moments.addAll(wanted);
            Stream.of(result.failures(), result.violations())
                    .forEach(findings ->
                            findings.kept().stream().limit(FAILURES).forEach(finding -> moments.add(finding.event())));
        }
        nextMoment = complete ? -1 : Objects.requireNonNullElse(moments.higher(0L), -1L);
    }

    /** Whether it has every allocation. */
    boolean isComplete() {
        return complete;
    }

    @Override
    public void claimed(Claim claim) {
        if (complete && isPlacedImage(claim)) {
            allocations.put(claim, new Life<>(claim));
        }
    }

    private static boolean isPlacedImage(Claim claim) {
        return claim instanceof DividedBuffers.Image image && image.within() instanceof LiveAllocation;
    }

    @Override
    public void unclaimed(Claim claim) {
        if (claim instanceof DividedBuffers.Image) {
            bury(allocations.get(claim));
        }
    }

    @Override
    public void blockAdded(LiveBlock block) {
        if (complete) {
            blocks.put(block, new Life<>(block));
        }
    }

    @Override
    public void placed(LiveAllocation allocation) {
        if (complete) {
            allocations.put(allocation, new Life<>(allocation));
        }
    }

    @Override
    public void blockRemoved(LiveBlock block) {
        bury(blocks.get(block));
    }

    @Override
    public void removed(LiveAllocation allocation) {
        bury(allocations.get(allocation));
    }

    private void bury(@Nullable Life<?> life) {
        if (life != null) {
            life.died = now().event();
        }
    }

    @Override
    public void played(Event last) {
        long event = now().event();
        if (event != nextMoment) {
            return;
        }
        nextMoment = Objects.requireNonNullElse(moments.higher(event), -1L);
        // A kept allocation can add a run beside it, and a block one more.
        int share = Math.max(1, budget / moments.size() / 4);
        List<LiveBlock> kept = now().layout().blocks().stream()
                .sorted(Comparator.comparingLong(block -> -block.block().size()))
                .limit(share)
                .toList();
        Set<LiveAllocation> large = kept.stream()
                .flatMap(block -> block.allocations().stream())
                .sorted(Comparator.comparingLong(
                        allocation -> -allocation.request().size()))
                .limit(share + Math.max(0, share - kept.size()))
                .collect(Collectors.toSet());
        for (LiveBlock block : kept) {
            blocks.computeIfAbsent(block, Life::new);
            List<LiveAllocation> run = new ArrayList<>();
            for (LiveAllocation allocation : block.allocations()) {
                if (large.contains(allocation)) {
                    allocations.computeIfAbsent(allocation, Life::new);
                    join(run, event);
                } else {
                    run.add(allocation);
                }
            }
            join(run, event);
        }
        kept.stream()
                .flatMap(block -> block.allocations().stream())
                .flatMap(now().divided()::parts)
                .filter(BlockMapData::isPlacedImage)
                .sorted(Comparator.comparingLong(image -> -image.request().size()))
                .limit(share)
                .forEach(image -> allocations.computeIfAbsent(image, Life::new));
    }

    private static LiveAllocation placementOf(Claim claim) {
        return (LiveAllocation) (claim instanceof DividedBuffers.Image image ? image.within() : claim);
    }

    /**
     * Adds one entry for adjacent small allocations. It has their count in place of an id, and their bytes in place of
     * a name.
     */
    private void join(List<LiveAllocation> run, long event) {
        if (!run.isEmpty()) {
            LiveAllocation first = run.get(0);
            LiveAllocation last = run.get(run.size() - 1);
            joined.add(List.of(
                    (long) run.size(),
                    first.block().block().id(),
                    first.offset(),
                    last.offset() + last.request().size() - first.offset(),
                    (long) JOINED,
                    event,
                    event + 1,
                    run.stream()
                            .mapToLong(allocation -> allocation.request().size())
                            .sum()));
            run.clear();
        }
    }

    private long name(String name) {
        String shown = Words.printable(name.length() <= NAME_CHARS ? name : name.substring(0, NAME_CHARS) + "...");
        if (!names.containsKey(shown) && nameBytes < (long) budget * NAME_BYTES_PER_ITEM) {
            nameBytes += Page.embedded(shown).length();
            names.put(shown, names.size());
        }
        return names.getOrDefault(shown, 0);
    }

    /** Blocks are id, type, heap, size, born, died. Allocations are id, block, offset, size, kind, born, died, name, and which of some groups. */
    Map<String, Object> data(List<Group> groups) {
        ToIntFunction<Claim> groupOf = Group.indexIn(groups);
        Map<String, Object> data = new TreeMap<>();
        data.put("moments", List.copyOf(moments));
        data.put(
                "blocks",
                blocks.values().stream()
                        .map(life -> List.of(
                                life.of.block().id(),
                                life.of.block().type(),
                                life.of.heap(),
                                life.of.block().size(),
                                life.of.born(),
                                life.died))
                        .toList());
        Stream<List<Long>> single = allocations.values().stream()
                .map(life -> List.of(
                        life.of.id(),
                        placementOf(life.of).block().block().id(),
                        placementOf(life.of).offset()
                                + (life.of instanceof DividedBuffers.Image image ? image.offset() : 0),
                        life.of.request().size(),
                        (long) KINDS.indexOf(life.of.request().kind()),
                        life.of.born(),
                        life.died,
                        name(life.of.name().isEmpty() ? Purpose.of(life.of.request()) : life.of.name()),
                        (long) groupOf.applyAsInt(life.of)));
        data.put("allocations", Stream.concat(single, joined.stream()).toList());
        data.put("names", List.copyOf(names.keySet()));
        return data;
    }
}
