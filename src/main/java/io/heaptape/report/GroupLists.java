package io.heaptape.report;

import io.heaptape.internal.Sizes;
import io.heaptape.internal.Table;
import io.heaptape.internal.Words;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.group.GroupNamer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Lists of groups, as tables and as JSON. */
public final class GroupLists {
    /** The longest list in JSON. */
    public static final int LISTED = 1000;

    private static final int NAME_CHARS = 200;

    private GroupLists() {}

    /** A user's text, short enough for a table. */
    public static String shown(String name) {
        return Words.printable(Words.shorten(name, NAME_CHARS));
    }

    /** About so many groups, each with its share of them all, and a row for the rest. */
    public static Table table(List<Group> groups, int most) {
        long whole = Group.bytes(groups);
        Table table = new Table("rrrl");
        cut(groups, groups.size() <= most + 1 ? groups.size() : most)
                .forEach(group -> table.row(
                        Sizes.format(group.bytes()),
                        percent(group.bytes(), whole),
                        group.count() + " x",
                        shown(group.name())));
        return table;
    }

    public static String percent(long part, long whole) {
        return Math.round(100.0 * (double) part / (double) Math.max(1, whole)) + "%";
    }

    public static List<Map<String, Object>> json(List<Group> groups) {
        return cut(groups, Math.min(LISTED, groups.size()))
                .map(GroupLists::json)
                .toList();
    }

    /** An entry, to which more keys can be added. */
    public static Map<String, Object> json(Group group) {
        Map<String, Object> entry = new LinkedHashMap<>();
        entry.put("name", group.name());
        entry.put("count", group.count());
        entry.put("bytes", group.bytes());
        return entry;
    }

    /** The first {@code kept} groups, and then one that sums the rest, so that totals stay right. */
    private static Stream<Group> cut(List<Group> groups, int kept) {
        List<Group> rest = groups.subList(kept, groups.size());
        GroupNamer.Names names = GroupNamer.Names.of("(" + Words.count(rest.size(), "more group") + ")");
        return Stream.concat(
                groups.stream().limit(kept),
                rest.stream()
                        .reduce(Group::and)
                        .map(all -> new Group(names, all.count(), all.bytes(), all.first()))
                        .stream());
    }
}
