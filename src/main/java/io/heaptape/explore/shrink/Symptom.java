package io.heaptape.explore.shrink;

import io.heaptape.internal.Words;
import io.heaptape.replay.Finding;
import io.heaptape.replay.findings.Cause;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.findings.ViolationKind;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.measure.Warning;
import io.heaptape.replay.run.OutOfMemoryDiagnosis;
import io.heaptape.trace.Event;
import io.heaptape.trace.Outcome;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * How a run fails, which shrinking must preserve: a broken rule, or else one failed allocation.
 *
 * @param floor the highest floor that a shrunk run may have. A run that needs more has lost destroys, and so fails for
 *     another reason
 */
record Symptom(Cause cause, long floor, Set<String> knownWarnings) {
    /** The first thing that is wrong with a run of some events, if anything is. */
    static Optional<Symptom> of(Result result, List<Event> events) {
        Stream<Finding> newFailures = result.failures().kept().stream()
                .filter(failure -> !(events.get((int) failure.event() - 1) instanceof Event.Allocate asked
                        && asked.outcome() instanceof Outcome.Failed));
        Set<String> warnings = new HashSet<>(result.warnings().counts().keySet());
        warnings.add(Words.of(Warning.LEAK));
        return Stream.concat(result.violations().kept().stream(), newFailures)
                .findFirst()
                .map(result::causeOf)
                .map(cause -> new Symptom(
                        cause,
                        OutOfMemoryDiagnosis.isFragmentation(cause) ? result.get(Metric.FLOOR_BYTES) : Long.MAX_VALUE,
                        warnings));
    }

    boolean isViolation() {
        return cause.way() instanceof ViolationKind;
    }

    /** Where a run shows this symptom. A run in which the engine makes new mistakes is of no valid trace, and shows none. */
    List<Finding> in(Result result) {
        if (!knownWarnings.containsAll(result.warnings().counts().keySet()) || result.get(Metric.FLOOR_BYTES) > floor) {
            return List.of();
        }
        Findings findings = isViolation() ? result.violations() : result.failures();
        return findings.kept().stream()
                .filter(finding -> matches(findings.causeOf(finding)))
                .toList();
    }

    /**
     * Whether another cause is the same failure. A violation, or a failure from fragmentation, must match exactly. Any
     * other failed allocation need only fail again for the same stated reason.
     */
    private boolean matches(Cause other) {
        return (isViolation() || OutOfMemoryDiagnosis.isFragmentation(cause))
                ? cause.equals(other)
                : cause.rule() == other.rule() && cause.detail().equals(other.detail());
    }
}
