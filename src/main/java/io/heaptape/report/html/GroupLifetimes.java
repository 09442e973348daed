package io.heaptape.report.html;

import io.heaptape.device.DeviceProfile;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.group.Claim;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.group.GroupNamer;
import io.heaptape.replay.group.StatedClaim;
import io.heaptape.replay.measure.DividedBuffers;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.report.GroupLists;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;

/**
 * How much of each group, in each heap, lived from one point of an axis to another. From that the page can tell what is
 * live at any point, and what any stretch left behind. A claim is counted when it ends, and so has its last name.
 */
final class GroupLifetimes extends ProgressObserver {
    /** The heap of what found no room. */
    private static final int NO_HEAP = -1;

    private static final int BANDS = 1500;
    private static final String OTHERS = "other groups";

    private record Key(String group, int heap) {}

    /** The points at which some claims are first live and first gone. */
    private record Span(int born, int died) {}

    private static final class Band {
        final Map<Span, long[]> countAndBytes = new HashMap<>();
        final int heap;
        Group group;
        double weight;

        Band(Group group, int heap) {
            this.group = group;
            this.heap = heap;
        }

        void add(Span span, long count, long bytes) {
            long[] sums = countAndBytes.computeIfAbsent(span, unused -> new long[2]);
            sums[0] += count;
            sums[1] += bytes;
            weight += (double) bytes * (span.died - span.born);
        }
    }

    private final Axis axis;
    private final int budget;
    private final Set<String> wanted;
    private final GroupNamer namer = new GroupNamer();
    private final Set<Claim> live = new LinkedHashSet<>();
    private final Map<Key, Band> bands = new LinkedHashMap<>();
    /** What the smallest bands were added to. */
    private final Map<Key, Band> rests = new LinkedHashMap<>();

    private int spans;
    private List<Group> groups = List.of();

    /**
     * Beyond {@code budget} spans, the smallest groups are merged into one. Groups with a {@code wanted} key are merged
     * last.
     */
    GroupLifetimes(Axis axis, int budget, Set<String> wanted) {
        this.axis = axis;
        this.budget = budget;
        this.wanted = wanted;
    }

    @Override
    public void claimed(Claim claim) {
        live.add(claim);
    }

    @Override
    public void unclaimed(Claim claim) {
        live.remove(claim);
        count(claim);
    }

    @Override
    public void end() {
        live.forEach(this::count);
        keepLargest();
        Map<String, Group> byKey = new HashMap<>();
        all().forEach(band -> byKey.merge(band.group.key(), band.group, Group::and));
        groups = Group.joined(byKey.values());
    }

    private void count(Claim claim) {
        Span span = new Span(axis.pointAfter(claim.born()), axis.size());
        if (span.born == span.died) {
            return;
        }
        long bytes = Math.min(claim.request().size(), DeviceProfile.MAX_BYTES);
        Claim whole = claim instanceof DividedBuffers.Image image ? image.within() : claim;
        int heap = whole instanceof LiveAllocation placed ? placed.block().heap() : NO_HEAP;
        if (claim instanceof DividedBuffers.Image) {
            add(claim, heap, span, 1, bytes);
            add(unseen(whole), heap, span, 0, -bytes);
        } else {
            add(now().divided().isDivided(claim) ? unseen(claim) : claim, heap, span, 1, bytes);
        }
        if (spans > 2 * budget || bands.size() > 2 * BANDS) {
            keepLargest();
        }
    }

    private static Claim unseen(Claim buffer) {
        return new StatedClaim(DividedBuffers.UNSEEN, 1, buffer.born());
    }

    private void add(Claim claim, int heap, Span span, long count, long bytes) {
        Group one = new Group(namer.of(claim), claim);
        Band band = bands.computeIfAbsent(new Key(one.key(), heap), unused -> new Band(one, heap));
        band.group = band.countAndBytes.isEmpty() ? one : band.group.and(one);
        spans += band.countAndBytes.containsKey(span) ? 0 : 1;
        band.add(span, count, bytes);
    }

    private void keepLargest() {
        // A divided buffer's unseen band has a negative weight until the buffer ends, as only its images have been
        // subtracted. Keep such bands, like the wanted ones.
        List<Band> ranked = bands.values().stream()
                .sorted(Comparator.comparing((Band band) -> band.weight >= 0 && !wanted.contains(band.group.key()))
                        .thenComparingDouble(band -> -band.weight))
                .toList();
        bands.clear();
        spans = 0;
        for (Band band : ranked) {
            if (bands.size() < BANDS && spans + band.countAndBytes.size() <= budget) {
                bands.put(new Key(band.group.key(), band.heap), band);
                spans += band.countAndBytes.size();
            } else {
                addToRest(band);
            }
        }
    }

    /** Merges a band into that of a wider group which is wanted, or else into "other groups". */
    private void addToRest(Band band) {
        String name =
                band.group.keys().skip(1).filter(wanted::contains).findFirst().orElse(OTHERS);
        Band rest = rests.computeIfAbsent(
                new Key(name, band.heap),
                unused -> new Band(new Group(GroupNamer.Names.of(name), new StatedClaim(name, 1, 0)), band.heap));
        band.countAndBytes.forEach((span, sums) -> rest.add(span, sums[0], sums[1]));
    }

    private Stream<Band> all() {
        return Stream.concat(bands.values().stream(), rests.values().stream());
    }

    /** Every group of the run, once it is over. */
    List<Group> groups() {
        return groups;
    }

    /** A band is a group, a heap, and then for each span its first point, its length, its count and its bytes. */
    Map<String, Object> data() {
        ToIntFunction<Claim> groupOf = Group.indexIn(groups);
        return new TreeMap<>(Map.of(
                "names",
                groups.stream().map(group -> GroupLists.shown(group.name())).toList(),
                "bands",
                all().map(band -> List.of(
                                groupOf.applyAsInt(band.group.first()),
                                band.heap,
                                band.countAndBytes.entrySet().stream()
                                        .flatMap(span -> Stream.<Number>of(
                                                span.getKey().born,
                                                span.getKey().died - span.getKey().born,
                                                span.getValue()[0],
                                                span.getValue()[1]))
                                        .toList()))
                        .toList()));
    }
}
