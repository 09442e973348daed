package io.heaptape.explore;

import io.heaptape.internal.process.Crashed;
import io.heaptape.replay.Finding;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Shortage;
import io.heaptape.trace.Event;
import io.heaptape.trace.Outcome;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The way in which a run fails: a rule that is broken, with the exception if the allocator threw; or else one
 * allocation that fails, with its cause.
 *
 * @param fragmented whether there were free bytes enough for it. Without that, it would be the workload that fails
 * @param floor the most that a run may need. One that needs more has lost its destroys, and with them the cause
 */
record Symptom(String rule, String detail, boolean fragmented, long floor, Set<String> knownWarnings) {
    private static final Pattern THROWN = Pattern.compile(
            " threw [\\w.$]+|the allocator (was killed by \\w+|exited with status \\w+|was silent|broke the protocol)");
    private static final Pattern ID = Pattern.compile("^#-?\\d+ ");

    /** The first thing that is wrong with a run of some events, if anything is. */
    static Optional<Symptom> of(Result result, List<Event> events) {
        Stream<Finding> newFailures = result.failures().kept().stream()
                .filter(failure -> !(events.get((int) failure.event() - 1) instanceof Event.Allocate asked
                        && asked.outcome() instanceof Outcome.Failed));
        Set<String> warnings = new HashSet<>(result.warnings().counts().keySet());
        warnings.add("leak");
        return result.violations().kept().stream()
                .findFirst()
                .map(first -> new Symptom(first.rule(), manner(first), false, Long.MAX_VALUE, warnings))
                .or(() -> newFailures
                        .findFirst()
                        .map(first -> new Symptom(
                                first.rule(),
                                match(ID, first),
                                Shortage.isFragmentation(first),
                                Shortage.isFragmentation(first) ? result.get(Metric.FLOOR_BYTES) : Long.MAX_VALUE,
                                warnings)));
    }

    static String manner(Finding violation) {
        // A crash in another call is another bug, or at least would send its reader to the wrong place.
        String how = match(THROWN, violation);
        return how.startsWith("the allocator") ? violation.message().split("\\W", 2)[0] + ": " + how : how;
    }

    boolean isSilence() {
        return detail.endsWith(Crashed.SILENT);
    }

    private static String match(Pattern pattern, Finding finding) {
        Matcher found = pattern.matcher(finding.message());
        return found.find() ? found.group() : "";
    }

    /** Where a run shows this symptom. A run in which the engine makes new mistakes is of no valid trace, and shows none. */
    List<Finding> in(Result result) {
        if (!knownWarnings.containsAll(result.warnings().counts().keySet()) || result.get(Metric.FLOOR_BYTES) > floor) {
            return List.of();
        }
        boolean failure = detail.startsWith("#");
        return (failure ? result.failures() : result.violations())
                .kept().stream()
                        .filter(finding -> finding.rule().equals(rule)
                                && (failure ? match(ID, finding) : manner(finding)).equals(detail)
                                && (!fragmented || Shortage.isFragmentation(finding)))
                        .toList();
    }
}
