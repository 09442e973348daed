package io.heaptape.report.compare;

import io.heaptape.explore.Comparison;
import io.heaptape.explore.Standings;
import io.heaptape.explore.Survey;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Table;
import io.heaptape.internal.Words;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.report.Document;
import io.heaptape.report.TextReport;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A comparison as tables and sentences, for a terminal or in Markdown. */
public final class ComparisonTables implements ComparisonOutput {
    private static final int FINDINGS_SHOWN = 3;
    private static final int GPUS_SHOWN = 5;

    private final boolean markdown;
    private final @Nullable Survey survey;
    private final Set<String> notes = new LinkedHashSet<>();
    /** The best run on each device so far, of the present trace. */
    private final List<Comparison.Row> bests = new ArrayList<>();

    private String trace = "";

    /** The devices of a survey are summed up at the end, and have no tables of their own. */
    public ComparisonTables(boolean markdown, @Nullable Survey survey) {
        this.markdown = markdown;
        this.survey = survey;
    }

    private String render(Document document) {
        return markdown ? document.markdown() : document.text();
    }

    @Override
    public String group(Comparison.Group group) {
        List<Result> results = group.rows().stream().map(Comparison.Row::result).toList();
        for (Result result : results) {
            notes.addAll(result.notes());
            if (Metric.LAZY_BYTES.isShownAmong(result.totals())) {
                notes.add(TextReport.LAZY);
            }
            if (!result.allocatorVersion().isEmpty()) {
                notes.add(result.allocator() + " is " + result.allocatorVersion() + ".");
            }
        }
        if (survey != null && survey.has(group.device())) {
            return "";
        }
        Result first = results.get(0);
        Document text = new Document();
        if (!first.trace().equals(trace)) {
            text.add(byDevice());
            trace = first.trace();
            text.heading(trace + ": " + Words.count(first.get(Metric.ALLOCATIONS), "allocation") + ", "
                            + Words.count(first.get(Metric.FRAMES), "frame"))
                    .gap();
        }
        bests.add(group.rows().get(0));
        text.line("On " + group.rows().get(0).device() + ":")
                .table(table(group))
                .gap();
        results.forEach(result -> text.add(TextReport.findings(result, FINDINGS_SHOWN, " with " + result.allocator()))
                .gap());
        return render(text);
    }

    /** Ends a trace with its devices side by side, if they give its resources different sizes. */
    private Document byDevice() {
        Document text = new Document();
        if (bests.size() > 1
                && bests.stream().anyMatch(row -> row.replay().device().driver() != null)) {
            Table table = new Table("llrrrl").row("device", "GPU", "floor", "vs least", "peak reserved", "with");
            long least = bests.stream()
                    .mapToLong(row -> row.result().get(Metric.FLOOR_BYTES))
                    .min()
                    .orElseThrow();
            for (Comparison.Row row : bests) {
                Result result = row.result();
                long floor = result.get(Metric.FLOOR_BYTES);
                table.row(
                        row.replay().device().source(),
                        row.replay().device() instanceof DeviceChoice.Shimmed shimmed
                                ? shimmed.shim().knownAs()
                                : result.device().name(),
                        Sizes.format(floor),
                        floor == least ? "" : percent(floor, least),
                        result.didItsJob()
                                ? Sizes.format(result.get(Metric.PEAK_RESERVED_BYTES))
                                : result.newFailures() > 0 ? "does not fit" : "breaks rules",
                        result.allocator());
            }
            text.line("By device, with the best allocator on each:")
                    .table(table)
                    .gap();
        }
        bests.clear();
        return text;
    }

    private static String percent(long value, long base) {
        return String.format(Locale.ROOT, "%+.1f%%", 100.0 * (value - base) / base);
    }

    private static Table table(Comparison.Group group) {
        Result baseline = group.baseline();
        Map<String, Function<Comparison.Row, String>> columns = new LinkedHashMap<>();
        BiConsumer<String, Metric> figure = (head, metric) ->
                columns.put(head, row -> metric.format(row.result().get(metric)));
        columns.put("allocator", row -> row.result().allocator());
        figure.accept("peak reserved", Metric.PEAK_RESERVED_BYTES);
        if (group.rows().stream()
                .anyMatch(row -> Metric.LAZY_BYTES.isShownAmong(row.result().totals()))) {
            figure.accept("of it lazy", Metric.LAZY_BYTES);
        }
        figure.accept("floor", Metric.FLOOR_BYTES);
        columns.put("ratio", row -> TextReport.ratio(row.result()));
        if (baseline != null) {
            columns.put("vs " + baseline.allocator(), row -> change(row.result(), baseline));
        }
        figure.accept("device allocs", Metric.DEVICE_ALLOCATIONS);
        columns.put("cost", row -> row.result().didItsJob() ? Sizes.format(row.cost()) : "");
        figure.accept("padding", Metric.PADDING_BYTES);
        figure.accept("holes", Metric.HOLE_BYTES);
        figure.accept("unused", Metric.UNUSED_BYTES);
        figure.accept("fallbacks", Metric.FALLBACKS);
        figure.accept("failed", Metric.FAILED_ALLOCATIONS);
        if (group.rows().stream().anyMatch(row -> row.nanosPerCall() != null)) {
            columns.put(
                    "ns/call (varies)",
                    row -> row.nanosPerCall() == null ? "" : Long.toString(Math.round(row.nanosPerCall())));
        }
        if (group.rows().stream().anyMatch(Comparison.Row::dominated)) {
            columns.put("", row -> row.dominated() ? "dominated" : "");
        }
        Table table = new Table("l" + "r".repeat(columns.size() - 1)).row(List.copyOf(columns.keySet()));
        group.rows()
                .forEach(row -> table.row(columns.values().stream()
                        .map(column -> column.apply(row))
                        .toList()));
        return table;
    }

    private static String change(Result result, Result baseline) {
        long base = baseline.get(Metric.PEAK_RESERVED_BYTES);
        return result.allocator().equals(baseline.allocator())
                        || base == 0
                        || result.hidesItsWork()
                        || !result.didItsJob()
                        || !baseline.didItsJob()
                ? ""
                : percent(result.get(Metric.PEAK_RESERVED_BYTES), base);
    }

    @Override
    public String end(Standings standings, List<String> verdict) {
        return render(byDevice()
                .add(survey == null ? new Document() : survey(survey))
                .lines(notes)
                .lines(verdict));
    }

    /** A line for each GPU and cause, with the first of its files. */
    private static Stream<String> misfits(Survey.Share share) {
        Map<List<String>, List<Survey.Misfit>> byGpu = share.misfits().stream()
                .collect(Collectors.groupingBy(
                        misfit -> List.of(misfit.gpu(), misfit.reason().rule()),
                        LinkedHashMap::new,
                        Collectors.toList()));
        return byGpu.values().stream()
                .map(alike -> alike.get(0).gpu() + " (" + alike.get(0).file()
                        + (alike.size() > 1 ? ", and " + Words.count(alike.size() - 1L, "more report") : "") + "): "
                        + alike.get(0).reason());
    }

    private static Document survey(Survey of) {
        Document text = new Document();
        // These may be thousands of lines, so the summary comes after them.
        of.shares().forEach((workload, shares) -> {
            List<String> misfits =
                    shares.values().stream().flatMap(ComparisonTables::misfits).toList();
            if (!misfits.isEmpty()) {
                text.line(workload.trace() + " with " + workload.allocator() + " does not fit:")
                        .gap()
                        .items(misfits)
                        .gap();
            }
        });
        text.line(Words.count(of.reports(), "device report") + " with "
                        + Words.count(of.devices().size(), "distinct layout") + "; "
                        + Words.count(of.unreadable(), "unreadable file") + " skipped.")
                .gap();
        of.shares().forEach((workload, shares) -> {
            Table table = new Table("lrrl").row("outcome", "reports", "layouts", "GPUs");
            shares.forEach((fit, share) -> {
                List<String> gpus = share.gpus();
                String more = gpus.size() > GPUS_SHOWN ? ", and " + (gpus.size() - GPUS_SHOWN) + " more" : "";
                table.row(
                        Words.of(fit).replace('-', ' '),
                        share.reports(),
                        share.layouts(),
                        String.join(", ", gpus.subList(0, Math.min(GPUS_SHOWN, gpus.size()))) + more);
            });
            text.line(workload.trace() + " with " + workload.allocator() + ":")
                    .gap()
                    .table(table)
                    .gap();
        });
        return text;
    }
}
