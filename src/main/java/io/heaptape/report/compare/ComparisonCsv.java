package io.heaptape.report.compare;

import io.heaptape.explore.Comparison;
import io.heaptape.explore.Standings;
import io.heaptape.internal.Words;
import io.heaptape.replay.Finding;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;

/** A comparison as CSV: a row for each run, with sizes in bytes. */
public final class ComparisonCsv implements ComparisonOutput {
    // Scripts may count columns, so a released one keeps its place, and new ones come last.
    private static final List<Metric> FIRST =
            Stream.of(Metric.values()).filter(Metric::isOfVersion1).toList();
    private static final List<Metric> LATER =
            Stream.of(Metric.values()).filter(metric -> !metric.isOfVersion1()).toList();

    private final boolean timed;
    private boolean begun;

    public ComparisonCsv(boolean timed) {
        this.timed = timed;
    }

    /** A spreadsheet would run a cell that starts like a formula. An apostrophe keeps it text. */
    private static String text(String name) {
        String printable = Words.printable(name);
        return printable.stripLeading().matches("(?s)[=+\\-@].*") ? "'" + printable : printable;
    }

    private static String line(List<?> cells) {
        return CSVFormat.DEFAULT.format(cells.toArray()) + "\n";
    }

    private String head() {
        if (begun) {
            return "";
        }
        begun = true;
        List<String> head = new ArrayList<>(List.of("trace", "allocator", "allocatorVersion", "device"));
        FIRST.stream().map(Metric::key).forEach(head::add);
        head.addAll(List.of("violationCount", "warningCount", "baseline", "baselinePeakReservedBytes"));
        if (timed) {
            head.add("nanosPerCall");
        }
        LATER.stream().map(Metric::key).forEach(head::add);
        head.addAll(List.of("deviceSource", "costBytes", "dominated", "firstFinding"));
        return line(head);
    }

    @Override
    public String group(Comparison.Group group) {
        StringBuilder text = new StringBuilder(head());
        Result baseline = group.baseline();
        for (Comparison.Row row : group.rows()) {
            Result result = row.result();
            List<Object> cells = new ArrayList<>(Stream.of(
                            result.trace(),
                            result.allocator(),
                            result.allocatorVersion(),
                            result.device().name())
                    .map(ComparisonCsv::text)
                    .toList());
            FIRST.stream().map(result::get).forEach(cells::add);
            cells.addAll(List.of(result.violations().count(), result.warnings().count()));
            cells.addAll(
                    baseline == null
                            ? List.of("", "")
                            : List.of(text(baseline.allocator()), baseline.get(Metric.PEAK_RESERVED_BYTES)));
            if (timed) {
                cells.add(row.nanosPerCall() == null ? "" : Math.round(row.nanosPerCall()));
            }
            LATER.stream().map(result::get).forEach(cells::add);
            cells.addAll(List.of(
                    text(row.replay().device().source()),
                    row.cost(),
                    row.dominated(),
                    text(result.firstFinding().map(Finding::toString).orElse(""))));
            text.append(line(cells));
        }
        return text.toString();
    }

    @Override
    public String end(Standings standings, List<String> verdict) {
        return head();
    }
}
