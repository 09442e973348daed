package io.heaptape.stress.hunt;

import io.heaptape.internal.Words;
import io.heaptape.replay.findings.Rule;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Warning;
import java.util.List;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** What a hunt has tried. */
public final class Coverage {
    private long runs;
    private long events;
    private long placed;
    private long cutShort;
    private final SortedSet<String> untested = new TreeSet<>();
    private final SortedMap<String, Long> refused = new TreeMap<>();

    void add(TrialRun run) {
        runs++;
        cutShort += run.cutShort() ? 1 : 0;
        events += run.result().get(Metric.EVENTS);
        placed += run.placed();
        long maps = run.result().warnings().counts().getOrDefault(Words.of(Warning.MAP_FAILED), 0L);
        if (maps > 0) {
            refused.merge("map", maps, Long::sum);
        }
        untested.addAll(run.result().unsupported());
        run.result().failures().counts().forEach((cause, count) -> refused.merge(cause, count, Long::sum));
        // That is a violation, and no refusal.
        refused.remove(Words.of(Rule.ALLOCATOR_ERROR));
    }

    public long runs() {
        return runs;
    }

    public long cutShort() {
        return cutShort;
    }

    long placed() {
        return placed;
    }

    /** The calls that the allocator does not know. */
    public List<String> untested() {
        return List.copyOf(untested);
    }

    String refusals() {
        return refused.entrySet().stream()
                .map(cause -> cause.getValue() + " " + cause.getKey())
                .collect(Collectors.joining(", "));
    }

    /** A sentence or two, for so many findings. */
    public String text(int findings) {
        return (findings == 0 ? "No finding" : Words.count(findings, "finding")) + " in " + Words.count(runs, "run")
                + " of " + events + " events in all. It placed "
                + Words.count(placed, "request") + (refused.isEmpty() ? "" : ", and refused " + refusals()) + ".\n"
                + (cutShort == 0
                        ? ""
                        : "In " + Words.count(cutShort, "run")
                                + " the device refused a call, and the rest did not count.\n")
                + (untested.isEmpty()
                        ? ""
                        : "Not tested, since it does not support them: " + String.join(", ", untested) + ".\n");
    }
}
