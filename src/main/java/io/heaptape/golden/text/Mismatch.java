package io.heaptape.golden.text;

import com.github.difflib.DiffUtils;
import com.github.difflib.patch.AbstractDelta;
import io.heaptape.allocator.Request;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Table;
import io.heaptape.internal.Words;
import io.heaptape.replay.check.LiveAllocation;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Explains how a run differs from its golden file, starting with what a person needs most. */
public final class Mismatch {
    private static final int DIFF_LINES = 16;
    private static final Pattern COLUMNS = Pattern.compile(" {2,}");

    private final List<String> approved;
    private final List<String> received;
    private final Golden golden;
    private final List<String> lines = new ArrayList<>();

    private Mismatch(String approved, Golden golden) {
        this.approved = approved.lines().toList();
        this.received = golden.text().lines().toList();
        this.golden = golden;
    }

    public static List<String> explain(String approved, Golden received) {
        Mismatch mismatch = new Mismatch(approved, received);
        if (!approved.startsWith(Golden.FIRST_LINE + "\n")) {
            return List.of("The approved file does not start with \"" + Golden.FIRST_LINE
                    + "\": it is damaged, or from a newer Heaptape.");
        }
        boolean sameTrace = mismatch.inputs();
        mismatch.statistics();
        if (sameTrace) {
            mismatch.parting();
        }
        mismatch.diff();
        return mismatch.lines;
    }

    /** The rows under a title, split into columns. */
    private static List<List<String>> section(List<String> text, String title) {
        return text.stream()
                .dropWhile(line -> !line.equals(title))
                .skip(1)
                .takeWhile(line -> !line.isBlank())
                .map(line -> COLUMNS.splitAsStream(line.strip()).toList())
                .toList();
    }

    /** Says which of the case's inputs changed, and returns whether the trace is the same. */
    private boolean inputs() {
        List<List<String>> before = section(approved, Golden.CASE);
        boolean sameTrace = true;
        for (List<String> row : section(received, Golden.CASE)) {
            if (!before.contains(row)) {
                String was = before.stream()
                        .filter(old -> old.get(0).equals(row.get(0)))
                        .map(Mismatch::rest)
                        .findFirst()
                        .orElse("not given");
                lines.add("The " + row.get(0) + " is not the approved one: it was " + was + ", and is " + rest(row)
                        + ".");
                sameTrace &= !row.get(0).equals("trace");
            }
        }
        return sameTrace;
    }

    private static String rest(List<String> row) {
        return String.join(" ", row.subList(1, row.size()));
    }

    private void statistics() {
        Map<String, Long> before = figures(approved);
        Map<String, Long> after = figures(received);
        Set<String> names = new LinkedHashSet<>(after.keySet());
        names.addAll(before.keySet());
        Table moved = new Table("lrlrl");
        for (String name : names) {
            long was = before.getOrDefault(name, 0L);
            long is = after.getOrDefault(name, 0L);
            if (was != is) {
                long by = Math.abs(is - was);
                String share = was == 0 ? "" : String.format(Locale.ROOT, ", %+.2f%%", 100.0 * (is - was) / was);
                moved.row(
                        name,
                        was,
                        "->",
                        is,
                        "(" + (is > was ? "+" : "-") + (name.contains("Bytes") ? Sizes.format(by) : by) + share + ")");
            }
        }
        List<String> rows = moved.lines("  ");
        lines.add(rows.isEmpty() ? "No statistic moved." : "Statistics that moved:");
        lines.addAll(rows);
    }

    /** The totals, and then each heap's figures. */
    private static Map<String, Long> figures(List<String> text) {
        List<List<String>> rows = section(text, Golden.STATISTICS);
        Map<String, Long> figures = new LinkedHashMap<>();
        List<String> columns = rows.isEmpty() ? List.of() : rows.get(0);
        for (int column = 0; column < columns.size(); column++) {
            for (List<String> row : rows) {
                if (column + 1 < row.size() && row.get(column + 1).matches("\\d{1,18}")) {
                    figures.put(
                            row.get(0) + (column == 0 ? "" : " in " + columns.get(column)),
                            Long.parseLong(row.get(column + 1)));
                }
            }
        }
        return figures;
    }

    private void parting() {
        List<List<String>> before = section(approved, PlacementLog.TITLE);
        List<List<String>> after = section(received, PlacementLog.TITLE);
        List<List<PlacementLog.Step>> steps = golden.placements().lines();
        long agreed = 0;
        for (int line = 0; line < steps.size() && line + 1 < before.size(); line++) {
            List<String> was = before.get(line + 1);
            boolean differs = !was.equals(after.get(line + 1));
            String trail = was.get(was.size() - 1);
            for (int i = 0; i < steps.get(line).size(); i++) {
                PlacementLog.Step step = steps.get(line).get(i);
                boolean lastOfLine = i + 1 == steps.get(line).size();
                if (differs && (lastOfLine || i >= trail.length() || trail.charAt(i) != step.trail())) {
                    partAt(agreed, step, lastOfLine && was.size() > 3 ? was.get(3) : null);
                    return;
                }
                agreed = step.event();
            }
        }
        if (before.equals(after) && !approved.get(approved.size() - 1).equals(received.get(received.size() - 1))) {
            lines.add("Every placement is the same. The runs part after event " + agreed
                    + ", in their calls to the device.");
        }
    }

    private void partAt(long agreed, PlacementLog.Step step, @Nullable String approvedPlace) {
        Request request = step.allocate().request();
        String events = agreed + 1 == step.event()
                ? "at event " + step.event()
                : "within events " + (agreed + 1) + " to " + step.event();
        lines.add("The runs first part " + events + ", in frame " + step.frame() + ".");
        String was = approvedPlace == null
                ? ""
                : approvedPlace.equals(step.where()) ? ", as approved" : "; approved was " + approvedPlace;
        lines.add("  Event " + step.event() + " allocates "
                + LiveAllocation.describe(step.allocate().id(), request.name(), request) + ": now " + step.where() + was
                + ".");
    }

    private void diff() {
        List<String> diff = new ArrayList<>();
        // Old and new lines alternate, so that a long run of changes still shows both before it is cut off.
        for (AbstractDelta<String> delta : DiffUtils.diff(approved, received).getDeltas()) {
            List<String> before = delta.getSource().getLines();
            List<String> after = delta.getTarget().getLines();
            for (int i = 0; i < Math.max(before.size(), after.size()); i++) {
                if (i < before.size()) {
                    diff.add("-" + before.get(i));
                }
                if (i < after.size()) {
                    diff.add("+" + after.get(i));
                }
            }
        }
        lines.add("Lines that differ (- approved, + received):");
        diff.stream().limit(DIFF_LINES).forEach(line -> lines.add("  " + Words.printable(line)));
        if (diff.size() > DIFF_LINES) {
            lines.add("  and " + (diff.size() - DIFF_LINES) + " more");
        }
    }
}
