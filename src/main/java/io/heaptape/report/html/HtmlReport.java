package io.heaptape.report.html;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.difflib.text.DiffRow;
import com.github.difflib.text.DiffRowGenerator;
import io.heaptape.explain.Difference;
import io.heaptape.explain.Moment;
import io.heaptape.explore.Comparison;
import io.heaptape.golden.suite.Verdict;
import io.heaptape.importer.Traces;
import io.heaptape.internal.Json;
import io.heaptape.internal.Words;
import io.heaptape.replay.Finding;
import io.heaptape.replay.check.Findings;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.report.DifferenceReport;
import io.heaptape.report.GroupLists;
import io.heaptape.report.TextReport;
import io.heaptape.report.TradeOffPlot;
import io.heaptape.trace.Trace;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A report as one HTML file that works offline. Each run is replayed once more for it, when its length and peak are
 * known. All that a trace names reaches the page as JSON, and the script puts it there as text. Plots escape their own.
 */
public final class HtmlReport {
    /** The most runs, or failed cases, in one report. */
    public static final int MAX_RUNS = 24;

    // Shared among the runs. An item is at most about 80 bytes with its name, and a point about 100.
    private static final int ITEMS = 80_000;
    private static final int POINTS = 12_000;
    private static final int POINTS_PER_RUN = 4000;
    private static final int FINDINGS = 20;
    private static final String UPLOT = "/META-INF/resources/webjars/uplot/1.6.30/dist/";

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
    public static String ofDifference(Difference difference, String verdict) {
        List<Map<String, Object>> changes = DifferenceReport.listed(DifferenceReport.changed(difference));
        changes.forEach(change -> change.put("name", GroupLists.shown(String.valueOf(change.get("name")))));
        return page(String.join(" ", DifferenceReport.summary(difference, verdict)), "", Map.of("changes", changes));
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
        Result result = row.result();
        Timeline timeline = new Timeline(result, Math.min(POINTS_PER_RUN, POINTS / runs));
        BlockMapData atlas = new BlockMapData(result, ITEMS / runs);
        Highlights highlights = new Highlights();
        Moment peak = Moment.atPeak(result);
        GroupTimeline stack = new GroupTimeline(result);
        row.replay().run(timeline, atlas, highlights, peak, stack);
        List<Group> groups = peak.groups();
        Map<String, Object> run = new TreeMap<>(highlights.data(peak, groups));
        run.put("stack", stack.data());
        result.totals().forEach((metric, value) -> run.put(metric.key(), value));
        run.put("trace", Words.printable(result.trace()));
        run.put("allocator", Words.printable(result.allocatorAndVersion()));
        run.put("device", Words.quote(row.device()).replaceAll("^\"|\"$", ""));
        run.put("ratio", TextReport.ratio(result));
        run.put("costBytes", row.cost());
        run.put("dominated", row.dominated());
        run.put("peakEvent", result.peakEvent());
        run.put("notes", result.notes().stream().map(Words::printable).toList());
        run.put("violationCount", result.violations().count());
        run.put("violations", list(result.violations()));
        run.put("failures", list(result.failures()));
        run.put(
                "failureEvents",
                result.failures().kept().stream().map(Finding::event).toList());
        run.put("timeline", timeline.data());
        run.put("atlas", atlas.data(Highlights.listed(groups)));
        return run;
    }

    private static List<List<Object>> list(Findings findings) {
        return findings.kept().stream()
                .limit(FINDINGS)
                .map(found -> List.<Object>of(found.event(), found.rule(), found.message()))
                .toList();
    }

    /** JSON that cannot end the script element that it is in. */
    static String embedded(Object value) {
        return Json.line(value).replace("<", "\\u003c");
    }

    private static String page(String summary, String plots, Map<String, Object> content) {
        Map<String, Object> data = new TreeMap<>(Map.of(
                "summary", Words.printable(summary), "runs", List.of(), "cases", List.of(), "changes", List.of()));
        data.putAll(content);
        Map<String, String> parts = Map.of(
                "plots",
                plots,
                "styles",
                resource(UPLOT + "uPlot.min.css") + resource("report.css"),
                "data",
                embedded(data),
                "scripts",
                Stream.of(
                                UPLOT + "uPlot.iife.min.js",
                                "page.js",
                                "map.js",
                                "timeline.js",
                                "groups.js",
                                "cases.js",
                                "report.js")
                        .map(HtmlReport::resource)
                        .collect(Collectors.joining("\n")));
        return Pattern.compile("/\\*\\{(\\w+)}\\*/")
                .matcher(resource("report.html"))
                .replaceAll(slot -> Matcher.quoteReplacement(Objects.requireNonNull(parts.get(slot.group(1)))));
    }

    private static String resource(String name) {
        try (InputStream in = HtmlReport.class.getResourceAsStream(name)) {
            return new String(Objects.requireNonNull(in, name).readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
