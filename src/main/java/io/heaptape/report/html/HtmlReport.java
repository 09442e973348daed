package io.heaptape.report.html;

import com.github.difflib.text.DiffRow;
import com.github.difflib.text.DiffRowGenerator;
import io.heaptape.explain.diff.Difference;
import io.heaptape.explore.Comparison;
import io.heaptape.golden.suite.Verdict;
import io.heaptape.importer.Traces;
import io.heaptape.internal.Words;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.report.DifferenceReport;
import io.heaptape.report.Document;
import io.heaptape.report.GroupLists;
import io.heaptape.report.compare.TradeOffPlot;
import io.heaptape.trace.Trace;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The pages of every command but {@code explain}. */
public final class HtmlReport {
    /** The most runs, or failed cases, in one report. */
    public static final int MAX_RUNS = 24;

    private static final String TITLE = "Heaptape report";

    private HtmlReport() {}

    /** A page of some runs, out of so many that were made, with a sentence that sums them up. */
    public static String ofRuns(List<Comparison.Row> rows, long outOf, String verdict) {
        String more = outOf > rows.size() ? " The first " + rows.size() + " of " + outOf + " runs are shown." : "";
        return page(
                verdict + more,
                plots(rows),
                Map.of("runs", rows.stream().map(row -> run(row, rows.size())).toList()));
    }

    /** A page of one {@link TradeOffPlot}. */
    public static String ofPlot(String summary, String plot) {
        return page(summary, plot, Map.of());
    }

    /** A page of the groups that changed between two captures. */
    public static String ofDifference(Difference difference, String verdict, boolean failed) {
        List<Map<String, Object>> changes = DifferenceReport.listed(DifferenceReport.changed(difference));
        changes.forEach(change -> change.put("name", GroupLists.shown(String.valueOf(change.get("name")))));
        List<Group> survivors = difference.survivors();
        return Page.of(
                TITLE,
                (verdict.isEmpty()
                                ? ""
                                : "<div class=\"cards\"><article class=\"" + (failed ? "problem" : "sound") + "\">"
                                        + new Document()
                                                .lines(verdict.lines().toList())
                                                .html() + "</article></div>")
                        + new Document()
                                .lines(DifferenceReport.summary(difference, ""))
                                .html(),
                survivors == null ? "" : DifferenceReport.survivors(survivors).html(),
                Map.of("changes", changes));
    }

    /** A plot for each trace and device. A run with a finding reserves less by not doing its job, so it is in none. */
    private static String plots(List<Comparison.Row> rows) {
        Map<String, List<TradeOffPlot.Point>> groups = new LinkedHashMap<>();
        for (Comparison.Row row : rows) {
            Result result = row.result();
            if (!result.hasFinding()) {
                groups.computeIfAbsent(result.trace() + " on " + row.device(), unused -> new ArrayList<>())
                        .add(new TradeOffPlot.Point(
                                result.allocator(),
                                result.allocator(),
                                result.get(Metric.DEVICE_ALLOCATIONS),
                                (double) result.get(Metric.PEAK_RESERVED_BYTES),
                                result.allocator().matches("(?s)vma(:.*)?")));
            }
        }
        return groups.entrySet().stream()
                .filter(group -> group.getValue().size() > 1)
                .map(group -> TradeOffPlot.of(group.getKey(), group.getValue(), true))
                .collect(Collectors.joining());
    }

    /** A page of a suite's failed cases, with a sentence that sums all of them up. */
    public static String ofCases(List<Verdict> failed, String summary) {
        List<Map<String, Object>> runs = new ArrayList<>();
        List<Map<String, Object>> cases = new ArrayList<>();
        for (Verdict verdict : failed) {
            Map<String, Object> entry = new TreeMap<>(Map.of(
                    "name",
                    Words.printable(verdict.name()),
                    "problems",
                    verdict.problems().stream().map(Words::printable).toList()));
            Verdict.Evidence evidence = verdict.evidence();
            if (evidence != null) {
                try (Trace trace = Traces.open(evidence.trace())) {
                    runs.add(run(
                            Comparison.Row.alone(
                                    new Run(trace, evidence.allocator(), evidence.device()), evidence.result()),
                            2 * failed.size()));
                }
                if (evidence.approved() != null) {
                    entry.put("diff", diff(evidence.approved(), evidence.received()));
                }
            }
            cases.add(entry);
        }
        return page(summary, "", Map.of("runs", runs, "cases", cases));
    }

    /** Rows of an approved line, a received one, and whether they differ. */
    private static List<List<Object>> diff(String approved, String received) {
        return DiffRowGenerator.create()
                .lineNormalizer(Words::printable)
                .reportLinesUnchanged(true)
                .build()
                .generateDiffRows(
                        approved.lines().limit(1000).toList(), received.lines().toList())
                .stream()
                .map(row -> List.<Object>of(row.getOldLine(), row.getNewLine(), row.getTag() != DiffRow.Tag.EQUAL))
                .toList();
    }

    private static Map<String, Object> run(Comparison.Row row, int runs) {
        return new RunData(row, runs, RunData.Wanted.NOTHING, true).data;
    }

    private static String page(String summary, String plots, Map<String, Object> content) {
        return Page.of(TITLE, new Document().line(summary).html(), plots, content);
    }
}
