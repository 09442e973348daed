package io.heaptape.report;

import io.heaptape.internal.Json;
import io.heaptape.internal.JsonLine;
import io.heaptape.internal.Table;
import io.heaptape.internal.Words;
import io.heaptape.replay.findings.Cause;
import io.heaptape.stress.hunt.Bug;
import io.heaptape.stress.hunt.Hunt;
import io.heaptape.stress.hunt.Promises;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** What {@code stress} found, as text and as JSON. */
public record StressReport(Hunt hunt, Promises promises, List<Saved> findings) {
    /** A bug, the file of its trace, and the command that repeats it. */
    public record Saved(Bug bug, Path trace, String command) {}

    /** Each finding with its command and, for a hunt of {@code all}, a table of them. */
    public String text(boolean all) {
        StringBuilder text = new StringBuilder();
        findings.forEach(
                saved -> text.append(saved.bug.text() + "To repeat it, run: " + saved.command + (all ? "\n\n" : "\n")));
        if (all && !findings.isEmpty()) {
            Table table = new Table("llrll").row("rule", "cause", "events", "left out by --without", "trace");
            for (Saved saved : findings) {
                List<String> without = saved.bug.leftOutBy();
                table.row(
                        saved.bug.finding().rule(),
                        saved.bug.cause().summary(),
                        saved.bug.trial().events().size(),
                        without.isEmpty() ? "nothing" : String.join(" or ", without),
                        saved.trace);
            }
            text.append(table.text("")).append('\n');
        }
        if (!hunt.followers().isEmpty()) {
            text.append(Words.printable(
                            "Seen only after one of those, and perhaps due to it: " + String.join("; ", followers()))
                    + ".\n");
        }
        return text + (all || findings.isEmpty() ? hunt.coverage().text(findings.size()) : "") + promises.text();
    }

    private List<String> followers() {
        return hunt.followers().stream().map(Cause::summary).toList();
    }

    public String json() {
        JsonLine all = new JsonLine()
                .put("findings", findings.stream().map(StressReport::json).toList())
                .put("followers", followers())
                .put("runs", hunt.coverage().runs())
                .put("runsCutShort", hunt.coverage().cutShort())
                .put("untested", hunt.coverage().untested())
                .put("without", promises.names())
                .put("maxSize", promises.maxSize(), Long.MAX_VALUE);
        return Json.pretty(all.values());
    }

    private static Map<String, Object> json(Saved saved) {
        Bug bug = saved.bug;
        return new JsonLine()
                .put("rule", bug.finding().rule())
                .put("message", bug.finding().message())
                .put("trace", saved.trace.toString())
                .put("cause", bug.cause().summary())
                .put("event", bug.finding().event())
                .put("events", bug.trial().events().size())
                .put("seed", bug.trial().seed())
                .put("device", bug.trial().device().label())
                .put("without", bug.leftOutBy())
                .put("command", saved.command)
                .values();
    }
}
