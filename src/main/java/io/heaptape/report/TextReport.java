package io.heaptape.report;

import io.heaptape.internal.Table;
import io.heaptape.internal.Words;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.TraceInfo;
import io.heaptape.trace.Header;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** Results as a person reads them in a terminal. */
public final class TextReport {
    public static final String LAZY =
            "A tiling GPU commits none of its lazily allocated memory, which the floor and peak reserved include.";

    private static final int FINDINGS_SHOWN = 10;

    private TextReport() {}

    public static String info(TraceInfo info) {
        Header header = info.header();
        Table about = new Table("ll").row("trace", info.trace());
        String allocator = (header.allocator() + " " + header.allocatorVersion()).strip();
        optional(about, "program", header.program());
        optional(about, "source", (header.source() + (header.synthetic() ? " (synthetic)" : "")).strip());
        optional(about, "device", header.device() == null ? "" : header.device().name());
        optional(about, "allocator", allocator);
        optional(about, "threads", info.threads() == 0 ? "" : Integer.toString(info.threads()));
        optional(
                about, "duration", info.micros() == 0 ? "" : String.format(Locale.ROOT, "%.3f s", info.micros() / 1e6));
        optional(
                about, "intent", info.inferred() == 0 ? "" : "inferred for " + Words.count(info.inferred(), "request"));
        optional(
                about,
                "holds",
                info.ops().entrySet().stream()
                        .map(op -> op.getValue() + " " + Words.of(op.getKey()))
                        .collect(Collectors.joining(", ")));
        optional(about, "swapchains", DriverText.swapchains(info.driver()));
        optional(about, "driver", DriverText.ownUse(info.driver()));
        Table figures = new Table("lr");
        info.figures().forEach((metric, value) -> {
            if (metric.isShownAmong(info.figures())) {
                figures.row(metric.label(), metric.format(value));
            }
        });
        Document text = new Document().table(about).gap().table(figures);
        if (info.violations().count() > 0) {
            text.gap().add(section(info.violations(), "violation", " in the recorded placements", FINDINGS_SHOWN));
        }
        if (!info.figures().containsKey(Metric.PEAK_RESERVED_BYTES)) {
            text.gap().line("The trace does not hold placements, so it says nothing of blocks.");
        }
        return text.text();
    }

    private static void optional(Table table, String label, String value) {
        if (!value.isEmpty()) {
            table.row(label, value);
        }
    }

    public static String replay(Result result) {
        Table about = new Table("ll")
                .row("trace", result.trace())
                .row("allocator", result.allocatorAndVersion())
                .row("device", result.device().name());
        Document text = new Document()
                .table(about)
                .gap()
                .table(result.table(metric -> metric.isShownAmong(result.totals()), Metric::label, Metric::format))
                .gap()
                .add(findings(result, FINDINGS_SHOWN, ""));
        if (result.violations().count() == 0) {
            text.line(
                    ratio(result).isEmpty() || result.get(Metric.FLOOR_BYTES) == 0
                            ? "No violations."
                            : "No violations. Peak reserved is " + ratio(result) + " the floor.");
        }
        if (Metric.LAZY_BYTES.isShownAmong(result.totals())) {
            text.line(LAZY);
        }
        return text.lines(result.notes()).text();
    }

    /** Peak reserved over the floor, or empty where that would mislead. */
    public static String ratio(Result result) {
        return result.didItsJob() && !result.hidesItsWork() ? times(result.overFloor()) : "";
    }

    public static String times(double ratio) {
        return String.format(Locale.ROOT, "%.2fx", ratio);
    }

    public static Document findings(Result result, int most, String whose) {
        return section(result.violations(), "violation", whose, most)
                .add(section(result.failures(), "failed allocation", whose, most));
    }

    public static Document section(Findings findings, String noun, String whose, int most) {
        return findings.count() == 0
                ? new Document()
                : new Document()
                        .line(Words.count(findings.count(), noun) + whose + ":")
                        .items(findings.lines(most));
    }

    /** Warnings, a line each, for standard error. */
    public static List<String> warnings(String trace, Findings warnings) {
        return warnings.lines(FINDINGS_SHOWN).stream()
                .map(line -> "warning: " + Words.printable(trace) + ": " + line)
                .toList();
    }
}
