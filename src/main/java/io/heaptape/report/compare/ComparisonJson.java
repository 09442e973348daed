package io.heaptape.report.compare;

import io.heaptape.explore.Comparison;
import io.heaptape.explore.Standings;
import io.heaptape.explore.Survey;
import io.heaptape.internal.Json;
import io.heaptape.internal.Words;
import io.heaptape.replay.measure.Metric;
import io.heaptape.report.JsonReport;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A comparison as one JSON object, with a result for each run. */
public final class ComparisonJson implements ComparisonOutput {
    private static final String START = "{\n  \"results\": [";

    private final @Nullable Survey survey;
    private boolean begun;

    public ComparisonJson(@Nullable Survey survey) {
        this.survey = survey;
    }

    @Override
    public String group(Comparison.Group group) {
        StringBuilder text = new StringBuilder();
        for (Comparison.Row row : group.rows()) {
            Map<String, Object> result = JsonReport.object(row.result());
            result.put("deviceSource", row.replay().device().source());
            result.put("costBytes", row.cost());
            result.put("dominated", row.dominated());
            if (group.baseline() != null) {
                result.put("baseline", group.baseline().allocator());
                result.put("baselinePeakReservedBytes", group.baseline().get(Metric.PEAK_RESERVED_BYTES));
            }
            if (row.nanosPerCall() != null) {
                result.put("nanosPerCall", Math.round(row.nanosPerCall()));
            }
            text.append(begun ? "," : START)
                    .append('\n')
                    .append(Json.pretty(result).indent(4).stripTrailing());
            begun = true;
        }
        return text.toString();
    }

    @Override
    public String end(Standings standings, List<String> verdict) {
        Map<String, @Nullable Object> rest = new LinkedHashMap<>();
        rest.put("winner", standings.winner().map(Standings.Entrant::allocator).orElse(null));
        rest.put("verdict", String.join(" ", verdict));
        if (survey != null) {
            rest.put("survey", survey(survey));
        }
        return (begun ? "\n  " : START) + "]," + Json.pretty(rest).substring(1);
    }

    private static Map<String, Object> survey(Survey survey) {
        List<Map<String, Object>> outcomes = new ArrayList<>();
        survey.shares()
                .forEach((workload, shares) -> shares.forEach((fit, share) -> {
                    Map<String, Object> outcome = new LinkedHashMap<>();
                    outcome.put("trace", workload.trace());
                    outcome.put("allocator", workload.allocator());
                    outcome.put("outcome", Words.of(fit));
                    outcome.put("reports", share.reports());
                    outcome.put("layouts", share.layouts());
                    outcome.put("gpus", share.gpus());
                    outcome.put(
                            "misfits",
                            share.misfits().stream().map(ComparisonJson::misfit).toList());
                    outcomes.add(outcome);
                }));
        Map<String, Object> object = new LinkedHashMap<>();
        object.put("reports", survey.reports());
        object.put("layouts", survey.devices().size());
        object.put("unreadable", survey.unreadable());
        object.put("outcomes", outcomes);
        return object;
    }

    private static Map<String, Object> misfit(Survey.Misfit misfit) {
        Map<String, Object> object = new LinkedHashMap<>();
        object.put("gpu", misfit.gpu());
        object.put("file", misfit.file());
        object.putAll(JsonReport.finding(misfit.reason()));
        return object;
    }
}
