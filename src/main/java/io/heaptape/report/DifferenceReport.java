package io.heaptape.report;

import io.heaptape.explain.diff.Difference;
import io.heaptape.explain.diff.Gate;
import io.heaptape.internal.Json;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Table;
import io.heaptape.internal.Words;
import io.heaptape.replay.group.Group;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What {@code diff} prints. The verdict is some lines on {@code --max-growth}, or empty. */
public final class DifferenceReport {
    private static final int ROWS = 15;

    /** A figure that changes by at most {@code 1 / NOISE} is listed, but does not qualify "No group changed". */
    private static final int NOISE = 100;

    private DifferenceReport() {}

    public static String text(Difference difference, String verdict, boolean markdown) {
        List<Difference.Change> changes = changed(difference);
        Table table = new Table("rrrrl").row("change", "old", "new", "count", "group");
        changes.stream().limit(ROWS).forEach(change -> row(table, change));
        if (changes.size() > ROWS) {
            row(table, sum(changes.subList(ROWS, changes.size())));
        }
        Document text = new Document().lines(summary(difference, verdict));
        if (!changes.isEmpty()) {
            text.gap().table(table);
        }
        List<Group> survivors = difference.survivors();
        if (survivors != null) {
            text.gap().add(survivors(survivors));
        }
        return markdown ? text.markdown() : text.text();
    }

    public static Document survivors(List<Group> groups) {
        if (groups.isEmpty()) {
            return new Document().line("Nothing that was made between the two is live at the second.");
        }
        Table table = new Table("rrl").row("bytes", "count", "group");
        groups.stream()
                .limit(ROWS)
                .forEach(group -> table.row(
                        Sizes.format(group.bytes()), Long.toString(group.count()), GroupLists.shown(group.name())));
        return new Document()
                .line("Made between the two and live at the second, "
                        + Sizes.format(Group.bytes(groups)) + " in "
                        + Words.count(groups.size(), "group") + ":")
                .table(table);
    }

    /** Says of each figure that is over the limit that it is, and otherwise which were judged. */
    public static String verdict(Difference difference, Gate gate, boolean failed) {
        List<String> sentences = new ArrayList<>();
        if (!failed) {
            sentences.add("Passed: " + gate.judged().stream().map(Words::of).collect(Collectors.joining(", "))
                    + " grew by no more than " + gate.limit() + ".");
        }
        for (Difference.Figure figure : gate.over(difference).stream()
                .sorted(Comparator.comparing(each -> !gate.judged().contains(each.sort())))
                .toList()) {
            sentences.add(
                    gate.judged().contains(figure.sort())
                            ? "Failed: " + figure.name() + " grew by more than " + gate.limit() + "."
                            : "Not judged: " + figure.name() + " grew by more than " + gate.limit() + " (--gate "
                                    + Words.of(figure.sort()) + ").");
        }
        return String.join("\n", sentences);
    }

    public static List<Difference.Change> changed(Difference difference) {
        return difference.changes().stream()
                .filter(change -> change.growth() != 0 || change.oldCount() != change.newCount())
                .toList();
    }

    private static Difference.Change sum(List<Difference.Change> rest) {
        return rest.stream()
                .reduce(
                        new Difference.Change("(" + Words.count(rest.size(), "more group") + ")", 0, 0, 0, 0),
                        (all, one) -> new Difference.Change(
                                all.name(),
                                all.oldCount() + one.oldCount(),
                                all.newCount() + one.newCount(),
                                all.oldBytes() + one.oldBytes(),
                                all.newBytes() + one.newBytes()));
    }

    private static void row(Table table, Difference.Change change) {
        table.row(
                Sizes.signed(change.growth()),
                Sizes.format(change.oldBytes()),
                Sizes.format(change.newBytes()),
                change.oldCount() + " to " + change.newCount(),
                GroupLists.shown(change.name()));
    }

    public static List<String> summary(Difference difference, String verdict) {
        Difference.Side before = difference.before();
        Difference.Side after = difference.after();
        Difference.Figure first = difference.figures().get(0);
        boolean moments = difference.survivors() != null;
        List<String> lines = new ArrayList<>(List.of((moments
                        ? "In " + before.trace() + ", from event " + before.event() + " to event " + after.event()
                        : "From " + before.trace() + " to " + after.trace())
                + ", " + first.name() + " " + change(first.before(), first.after()) + "."));
        if (!moments && (before.live() != before.floor() || after.live() != after.floor())) {
            lines.add("At " + after.at() + ", what is live " + change(before.live(), after.live()) + ".");
        }
        difference.figures().stream()
                .skip(1)
                .filter(figure -> figure.growth() != 0)
                .forEach(figure -> lines.add(Character.toUpperCase(figure.name().charAt(0))
                        + figure.name().substring(1) + " " + change(figure.before(), figure.after())
                        + difference.changesAtEnd().stream()
                                .filter(most -> figure.sort() == Difference.Sort.END)
                                .limit(1)
                                .map(most -> ", led by " + GroupLists.shown(most.name()))
                                .collect(Collectors.joining())
                        + "."));
        if (before.outside().isPresent()
                && after.outside().isPresent()
                && !before.outside().equals(after.outside())) {
            lines.add("The driver's own memory, which no gate judges, "
                    + change(before.outside().getAsLong(), after.outside().getAsLong()) + ".");
        }
        if (after.failures() > before.failures()) {
            lines.add(
                    moments
                            ? "Between the two, " + Words.count(after.failures() - before.failures(), "allocation")
                                    + " failed, so the program needs more than these figures say."
                            : "In the new capture " + Words.count(after.failures(), "allocation") + " failed, against "
                                    + before.failures() + ", so the program needs more than these figures say.");
        }
        if (!before.device().equals(after.device())
                && !before.device().isEmpty()
                && !after.device().isEmpty()) {
            lines.add("They were captured on " + before.device() + " and " + after.device()
                    + ", whose sizes differ; --device radv:GPU gives both the same.");
        }
        if (changed(difference).isEmpty()) {
            lines.add(
                    moments
                                    || difference.figures().stream()
                                            .allMatch(figure -> Math.abs(figure.growth()) <= figure.before() / NOISE)
                            ? "No group changed."
                            : "The groups are the same at " + after.at() + ".");
        }
        verdict.lines().forEach(lines::add);
        return lines;
    }

    private static String change(long from, long to) {
        return from == to
                ? "stays at " + Sizes.format(to)
                : "goes from " + Sizes.format(from) + " to " + Sizes.format(to) + ": "
                        + Sizes.signed(to - from)
                        + (from == 0
                                ? ""
                                : String.format(
                                        Locale.ROOT, ", or %+.1f%%", 100.0 * (double) (to - from) / (double) from));
    }

    public static String json(Difference difference, boolean tooMuch) {
        Map<String, @Nullable Object> object = new LinkedHashMap<>();
        object.put("old", difference.before().trace());
        object.put("new", difference.after().trace());
        object.put("oldFloorBytes", difference.before().floor());
        object.put("newFloorBytes", difference.after().floor());
        object.put("oldLiveBytes", difference.before().live());
        object.put("newLiveBytes", difference.after().live());
        object.put(
                "oldOutsideBytes",
                difference.before().outside().stream().boxed().findAny().orElse(null));
        object.put(
                "newOutsideBytes",
                difference.after().outside().stream().boxed().findAny().orElse(null));
        object.put("overMaxGrowth", tooMuch);
        object.put(
                "figures",
                difference.figures().stream()
                        .map(figure -> new TreeMap<>(Map.of(
                                "gate",
                                Words.of(figure.sort()),
                                "name",
                                figure.name(),
                                "oldBytes",
                                figure.before(),
                                "newBytes",
                                figure.after())))
                        .toList());
        object.put("groups", listed(difference.changes()));
        List<Group> survivors = difference.survivors();
        if (survivors != null) {
            object.put("survivors", GroupLists.json(survivors));
        }
        return Json.pretty(object);
    }

    /** The first thousand, and one entry for the rest. */
    public static List<Map<String, Object>> listed(List<Difference.Change> changes) {
        int most = 1000;
        return Stream.concat(
                        changes.stream().limit(most),
                        changes.size() > most ? Stream.of(sum(changes.subList(most, changes.size()))) : Stream.empty())
                .<Map<String, Object>>map(change -> new TreeMap<>(Map.of(
                        "name",
                        change.name(),
                        "oldBytes",
                        change.oldBytes(),
                        "newBytes",
                        change.newBytes(),
                        "oldCount",
                        change.oldCount(),
                        "newCount",
                        change.newCount())))
                .toList();
    }
}
