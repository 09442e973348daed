package io.heaptape.report;

import io.heaptape.internal.Json;
import io.heaptape.internal.Words;
import io.heaptape.replay.Finding;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.TraceInfo;
import io.heaptape.trace.DriverMemory;
import io.heaptape.trace.Header;
import io.heaptape.trace.jsonl.EndingJson;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What {@code --json} prints. Scripts depend on its keys. */
public final class JsonReport {
    /** Keys that {@code info} always has, as null when the trace holds no placements. */
    private static final List<Metric> OF_BLOCKS =
            List.of(Metric.PEAK_RESERVED_BYTES, Metric.DEVICE_ALLOCATIONS, Metric.PEAK_BLOCKS);

    private JsonReport() {}

    public static String replay(Result result) {
        return Json.pretty(object(result));
    }

    public static String info(TraceInfo info) {
        Header header = info.header();
        Map<String, @Nullable Object> object = new LinkedHashMap<>();
        object.put("trace", info.trace());
        object.put("allocator", header.allocator().isEmpty() ? AllocatorChoice.RECORDED.name() : header.allocator());
        object.put("allocatorVersion", header.allocatorVersion());
        object.put("device", header.device() == null ? null : header.device().name());
        object.put("source", header.source());
        object.put("program", header.program());
        object.put("synthetic", header.synthetic());
        object.putAll(figures(info.figures()));
        OF_BLOCKS.forEach(metric -> object.putIfAbsent(metric.key(), null));
        object.put("inferredRequests", info.inferred());
        object.put("threads", info.threads());
        object.put("micros", info.micros());
        Map<String, Long> ops = new LinkedHashMap<>();
        info.ops().forEach((op, count) -> ops.put(Words.of(op), count));
        object.put("eventsByOp", ops);
        object.put(
                "swapchains",
                info.driver().swapchains().stream().map(EndingJson::write).toList());
        object.put(
                "peakOutsideBytes",
                info.driver().samples().stream()
                        .map(DriverMemory.Sample::outside)
                        .max(Long::compare)
                        .orElse(null));
        object.put("violationCount", info.violations().count());
        object.put("violations", list(info.violations()));
        object.put("warningCount", info.warnings().count());
        object.put("warnings", list(info.warnings()));
        return Json.pretty(object);
    }

    public static Map<String, Object> object(Result result) {
        Map<String, Object> object = new LinkedHashMap<>();
        object.put("trace", result.trace());
        object.put("allocator", result.allocator());
        object.put("allocatorVersion", result.allocatorVersion());
        object.put("device", result.device().name());
        object.putAll(figures(result.totals()));
        object.put("heaps", result.heaps().stream().map(JsonReport::figures).toList());
        object.put("failuresByCause", result.failures().counts());
        object.put("failures", list(result.failures()));
        object.put("violationCount", result.violations().count());
        object.put("violations", list(result.violations()));
        object.put("warningCount", result.warnings().count());
        object.put("warnings", list(result.warnings()));
        object.put("notes", result.notes());
        return object;
    }

    private static Map<String, Long> figures(Map<Metric, Long> figures) {
        Map<String, Long> byKey = new LinkedHashMap<>();
        figures.forEach((metric, value) -> byKey.put(metric.key(), value));
        return byKey;
    }

    private static List<Map<String, Object>> list(Findings findings) {
        return findings.kept().stream().map(JsonReport::finding).toList();
    }

    public static Map<String, Object> finding(Finding finding) {
        Map<String, Object> object = new LinkedHashMap<>();
        object.put("rule", finding.rule());
        object.put("event", finding.event());
        object.put("message", finding.message());
        return object;
    }
}
