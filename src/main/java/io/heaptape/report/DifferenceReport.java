package io.heaptape.report;

import io.heaptape.explain.Difference;
import io.heaptape.internal.Json;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Table;
import io.heaptape.internal.Words;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What {@code diff} prints. The verdict is a sentence on {@code --max-growth}, or empty. */
public final class DifferenceReport {
    private static final int ROWS = 15;

    private DifferenceReport() {}

    public static String text(Difference difference, String verdict, boolean markdown) {
        List<Difference.Change> changes = changed(difference);
        Table table = new Table("rrrrl").row("change", "old", "new", "count", "group");
        changes.stream().limit(ROWS).forEach(change -> row(table, change));
        if (changes.size() > ROWS) {
            row(table, sum(changes.subList(ROWS, changes.size())));
        }
        String head = summary(difference, verdict).stream()
                .map(markdown ? Table::escapeMarkdown : Words::printable)
                .collect(Collectors.joining(markdown ? "\n\n" : "\n", "", "\n"));
        return changes.isEmpty() ? head : head + "\n" + (markdown ? table.markdown() : table.text(""));
    }

    static List<Difference.Change> changed(Difference difference) {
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
                ExplanationReport.signed(change.growth()),
                Sizes.format(change.oldBytes()),
                Sizes.format(change.newBytes()),
                change.oldCount() + " to " + change.newCount(),
                Words.shorten(change.name(), ExplanationReport.NAME_CHARS));
    }

    static List<String> summary(Difference difference, String verdict) {
        Difference.Side before = difference.before();
        Difference.Side after = difference.after();
        List<String> lines = new ArrayList<>(List.of("From " + before.trace() + " to " + after.trace() + ", the floor "
                + change(before.floor(), after.floor()) + "."));
        if (before.live() != before.floor() || after.live() != after.floor()) {
            lines.add("At " + ExplanationReport.moment(difference.at()) + ", what is live "
                    + change(before.live(), after.live()) + ".");
        }
        if (!before.device().equals(after.device())
                && !before.device().isEmpty()
                && !after.device().isEmpty()) {
            lines.add("They were captured on " + before.device() + " and " + after.device()
                    + ", whose sizes differ; --device radv:GPU gives both the same.");
        }
        if (changed(difference).isEmpty()) {
            lines.add("No group changed.");
        }
        if (!verdict.isEmpty()) {
            lines.add(verdict);
        }
        return lines;
    }

    private static String change(long from, long to) {
        return from == to
                ? "stays at " + Sizes.format(to)
                : "goes from " + Sizes.format(from) + " to " + Sizes.format(to) + ": "
                        + ExplanationReport.signed(to - from)
                        + (from == 0
                                ? ""
                                : String.format(
                                        Locale.ROOT, ", or %+.1f%%", 100.0 * (double) (to - from) / (double) from));
    }

    public static String json(Difference difference, boolean tooMuch) {
        Map<String, Object> object = new LinkedHashMap<>();
        object.put("old", difference.before().trace());
        object.put("new", difference.after().trace());
        object.put("oldFloorBytes", difference.before().floor());
        object.put("newFloorBytes", difference.after().floor());
        object.put("oldLiveBytes", difference.before().live());
        object.put("newLiveBytes", difference.after().live());
        object.put("overMaxGrowth", tooMuch);
        object.put("groups", listed(difference.changes()));
        return Json.pretty(object);
    }

    /** The first thousand, and one entry for the rest. */
    static List<Map<String, Object>> listed(List<Difference.Change> changes) {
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
