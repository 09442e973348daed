package io.heaptape.report;

import io.heaptape.explore.Comparison;
import io.heaptape.explore.Standings;
import io.heaptape.explore.Survey;
import io.heaptape.internal.Internal;
import io.heaptape.internal.Table;
import io.heaptape.internal.Words;
import io.heaptape.replay.Metric;
import io.heaptape.replay.Result;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A comparison as tables and sentences, for a terminal or in Markdown. */
@Internal
public final class ComparisonTables implements ComparisonOutput {
    private static final int FINDINGS_SHOWN = 3;
    private static final int GPUS_SHOWN = 5;

    private final boolean markdown;
    private final @Nullable Survey survey;
    private final Set<String> notes = new LinkedHashSet<>();
    private String trace = "";

    /** The devices of a survey are summed up at the end, and have no tables of their own. */
    public ComparisonTables(boolean markdown, @Nullable Survey survey) {
        this.markdown = markdown;
        this.survey = survey;
    }

    private String paragraph(String text) {
        return (markdown ? Table.escapeMarkdown(text) : Words.printable(text)) + "\n\n";
    }

    private String render(Table table) {
        return (markdown ? table.markdown() : table.text("")) + "\n";
    }

    @Override
    public String group(Comparison.Group group) {
        List<Result> results = group.rows().stream().map(Comparison.Row::result).toList();
        for (Result result : results) {
            notes.addAll(result.notes());
            if (!result.allocatorVersion().isEmpty()) {
                notes.add(result.allocator() + " is " + result.allocatorVersion() + ".");
            }
        }
        if (survey != null && survey.has(group.device())) {
            return "";
        }
        Result first = results.get(0);
        StringBuilder text = new StringBuilder();
        if (!first.trace().equals(trace)) {
            trace = first.trace();
            text.append(markdown ? "### " : "")
                    .append(paragraph(trace + ": " + Words.count(first.get(Metric.ALLOCATIONS), "allocation") + ", "
                            + Words.count(first.get(Metric.FRAMES), "frame")));
        }
        String heading = paragraph("On " + first.device().name() + ":");
        text.append(markdown ? heading : heading.strip() + "\n").append(render(table(group)));
        for (Result result : results) {
            String findings = TextReport.findings(result, FINDINGS_SHOWN, " with " + result.allocator());
            findings.lines()
                    .forEach(line -> text.append(
                                    markdown
                                            ? (line.startsWith(" ") ? "- " : "\n") + Table.escapeMarkdown(line.strip())
                                            : line)
                            .append('\n'));
            text.append(findings.isEmpty() ? "" : "\n");
        }
        return text.toString();
    }

    private static Table table(Comparison.Group group) {
        Result baseline = group.baseline();
        boolean timed = group.rows().stream().anyMatch(row -> row.nanosPerCall() != null);
        List<String> head = new ArrayList<>(List.of(
                "allocator",
                "peak reserved",
                "floor",
                "ratio",
                "device allocs",
                "padding",
                "holes",
                "unused",
                "fallbacks",
                "failed"));
        if (baseline != null) {
            head.add(4, "vs " + baseline.allocator());
        }
        if (timed) {
            head.add("ns/call (varies)");
        }
        Table table = new Table("l" + "r".repeat(head.size() - 1)).row(head);
        for (Comparison.Row row : group.rows()) {
            Result result = row.result();
            Function<Metric, String> cell = metric -> metric.format(result.get(metric));
            List<String> cells = new ArrayList<>(List.of(
                    result.allocator(),
                    cell.apply(Metric.PEAK_RESERVED_BYTES),
                    cell.apply(Metric.PEAK_LIVE_BYTES),
                    TextReport.times(result.overFloor())));
            if (baseline != null) {
                long base = baseline.get(Metric.PEAK_RESERVED_BYTES);
                boolean itself = result.allocator().equals(baseline.allocator());
                cells.add(
                        itself || base == 0
                                ? ""
                                : String.format(
                                        Locale.ROOT,
                                        "%+.1f%%",
                                        100.0 * (result.get(Metric.PEAK_RESERVED_BYTES) - base) / base));
            }
            Stream.of(
                            Metric.DEVICE_ALLOCATIONS,
                            Metric.PADDING_BYTES,
                            Metric.HOLE_BYTES,
                            Metric.UNUSED_BYTES,
                            Metric.FALLBACKS,
                            Metric.FAILED_ALLOCATIONS)
                    .map(cell)
                    .forEach(cells::add);
            if (timed) {
                cells.add(row.nanosPerCall() == null ? "" : Long.toString(Math.round(row.nanosPerCall())));
            }
            table.row(cells);
        }
        return table;
    }

    @Override
    public String end(Standings standings) {
        StringBuilder text = new StringBuilder(survey == null ? "" : survey(survey));
        notes.forEach(
                note -> text.append(markdown ? paragraph(note) : paragraph(note).strip() + "\n"));
        return (text + paragraph(verdict(standings))).stripTrailing() + "\n";
    }

    private String survey(Survey of) {
        StringBuilder text = new StringBuilder(paragraph(Words.count(of.reports(), "device report") + " with "
                + Words.count(of.devices().size(), "distinct layout") + "; "
                + Words.count(of.unreadable(), "unreadable file") + " skipped."));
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
            text.append(paragraph(workload.trace() + " with " + workload.allocator() + ":"))
                    .append(render(table));
        });
        return text.toString();
    }

    /** Names the winner and what it costs. */
    public static String verdict(Standings standings) {
        if (standings.entrants() == 0) {
            return "There was nothing to run.";
        }
        return standings
                .winner()
                .map(ComparisonTables::verdict)
                .orElse("No winner: every allocator broke a rule or failed an allocation.");
    }

    private static String verdict(Standings.Winner winner) {
        boolean against = !winner.baseline().isEmpty() && !winner.baseline().equals(winner.allocator());
        long percent = Math.round(100 * Math.abs(winner.overBaseline() - 1));
        String change = percent == 0
                ? "about as much as "
                : percent + (winner.overBaseline() < 1 ? "% less than " : "% more than ");
        return "Winner: " + winner.allocator() + ", at " + TextReport.times(winner.overFloor()) + " the floor"
                + (against ? " and " + change + winner.baseline() : "")
                + (winner.runs() > 1 ? " (mean of " + winner.runs() + " runs). It costs up to " : ". It costs ")
                + Words.count(winner.deviceAllocations(), "device allocation")
                + (against ? ", against " + winner.baselineDeviceAllocations() : "") + ".";
    }
}
