package io.heaptape.replay.group;

import io.heaptape.device.DeviceProfile;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;

/**
 * Allocations that are reported together, because they share a call site, tag, name pattern or purpose.
 *
 * @param first the oldest of them
 */
public record Group(GroupNamer.Names names, long count, long bytes, Claim first) {
    public static final Comparator<Group> LARGEST_FIRST =
            Comparator.comparingLong((Group group) -> -group.bytes).thenComparing(Group::key);

    /** With more sizes than this, attachments follow a window that is being resized, and are one group. */
    private static final int SIZES = 16;

    public Group(GroupNamer.Names names, Claim only) {
        this(names, 1, Math.min(only.request().size(), DeviceProfile.MAX_BYTES), only);
    }

    /** Sorts allocations into groups, largest first. */
    public static List<Group> of(Collection<? extends Claim> claims) {
        GroupNamer namer = new GroupNamer();
        Map<String, Group> groups = new HashMap<>();
        for (Claim claim : claims) {
            Group one = new Group(namer.of(claim), claim);
            groups.merge(one.key(), one, Group::and);
        }
        return joined(groups.values());
    }

    /** Groups of different keys, largest first, with the attachments of a window that is being resized as one. */
    public static List<Group> joined(Collection<Group> groups) {
        Map<GroupNamer.Names, List<Group>> bySort = new HashMap<>();
        for (Group group : groups) {
            bySort.computeIfAbsent(
                            Objects.requireNonNullElse(GroupNamer.ofAnySize(group.first), group.names),
                            unused -> new ArrayList<>())
                    .add(group);
        }
        return bySort.entrySet().stream()
                .flatMap(sort -> sort.getValue().size() <= SIZES
                        ? sort.getValue().stream()
                        : sort.getValue().stream()
                                .reduce(Group::and)
                                .map(all -> new Group(sort.getKey(), all.count, all.bytes, all.first))
                                .stream())
                .sorted(LARGEST_FIRST)
                .toList();
    }

    public static long bytes(List<Group> groups) {
        return groups.stream().mapToLong(Group::bytes).sum();
    }

    /** Gives the index of an allocation's group in a list, or -1. */
    public static ToIntFunction<Claim> indexIn(List<Group> groups) {
        GroupNamer namer = new GroupNamer();
        Map<String, Integer> indexes = new HashMap<>();
        groups.forEach(group -> indexes.put(group.key(), indexes.size()));
        return claim -> {
            GroupNamer.Names wider = GroupNamer.ofAnySize(claim);
            return indexes.getOrDefault(
                    namer.of(claim).key(), wider == null ? -1 : indexes.getOrDefault(wider.key(), -1));
        };
    }

    /** This and another of the same key, as one. */
    public Group and(Group other) {
        long sum = bytes + other.bytes;
        return new Group(
                names.and(other.names),
                count + other.count,
                sum < 0 ? Long.MAX_VALUE : sum,
                first.born() <= other.first.born() ? first : other.first);
    }

    /** The keys that it goes by: its own, and those of the wider groups that it can be judged in. */
    public Stream<String> keys() {
        return Stream.of(
                        names,
                        GroupNamer.ofAnySize(first),
                        new GroupNamer().family(first),
                        count < GroupNamer.FAMILY ? GroupNamer.ofAnyName(first) : null)
                .filter(Objects::nonNull)
                .map(GroupNamer.Names::key);
    }

    public String key() {
        return names.key();
    }

    public String name() {
        return names.exact();
    }
}
