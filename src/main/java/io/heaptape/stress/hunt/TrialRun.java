package io.heaptape.stress.hunt;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.internal.Words;
import io.heaptape.replay.Finding;
import io.heaptape.replay.findings.Cause;
import io.heaptape.replay.findings.ViolationKind;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.measure.Warning;
import io.heaptape.trace.Event;
import io.heaptape.trace.Outcome;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What a trial showed.
 *
 * @param violations those that count, in order
 * @param placed how many requests were placed
 * @param cutShort whether its end does not count, since the device refused a call
 */
record TrialRun(Result result, List<Finding> violations, long placed, boolean cutShort) {
    private static final Set<String> ENGINE_MISTAKES = Stream.of(
                    Warning.DOUBLE_DESTROY,
                    Warning.USE_AFTER_DESTROY,
                    Warning.UNBALANCED_UNMAP,
                    Warning.NOT_MAPPED,
                    Warning.BAD_RANGE)
            .map(Words::of)
            .collect(Collectors.toSet());

    /** What the allocator does wrong in asking for a block, before any refusal of it. */
    private static final Set<Enum<?>> IN_ASKING = Set.of(ViolationKind.COUNT_LIMIT, ViolationKind.HEAP_SIZE);

    private static final class Watch extends ProgressObserver {
        long placed;
        long firstRefusal = Long.MAX_VALUE;

        @Override
        public void ran(Event done) {
            placed += done instanceof Event.Allocate allocate && allocate.outcome() instanceof Outcome.Placed ? 1 : 0;
            firstRefusal = done.isRefusal() ? Math.min(firstRefusal, now().event()) : firstRefusal;
        }
    }

    /**
     * Runs a trial. Even one without injected refusals can meet a real one, since an allocator may ask for any block;
     * later violations then do not count.
     */
    static TrialRun of(Trial trial, AllocatorFactory allocator) {
        Watch watch = new Watch();
        Result result = trial.run(allocator).run(watch);
        long end = trial.lacks().contains(Feature.REFUSALS) ? watch.firstRefusal : Long.MAX_VALUE;
        // A cut that leaves the engine making mistakes is of no valid trace.
        boolean valid =
                Collections.disjoint(ENGINE_MISTAKES, result.warnings().counts().keySet());
        return new TrialRun(
                result,
                result.violations().kept().stream()
                        .filter(found -> valid
                                && (found.event() < end
                                        || (found.event() == end
                                                && IN_ASKING.contains(result.violations()
                                                        .causeOf(found)
                                                        .way()))))
                        .toList(),
                watch.placed,
                end < Long.MAX_VALUE);
    }

    /** The distinct causes, in the order in which they first show. */
    List<Cause> causes() {
        return violations.stream().map(result.violations()::causeOf).distinct().toList();
    }

    List<Finding> of(Cause cause) {
        return violations.stream()
                .filter(found -> result.violations().causeOf(found).equals(cause))
                .toList();
    }

    boolean startsWith(Cause cause) {
        return causes().indexOf(cause) == 0;
    }

    /** The event at which the allocator crashed or hung, if it did. */
    Optional<Long> crashedAt() {
        return causes().stream()
                .filter(cause -> cause.way() == ViolationKind.CRASHED || cause.way() == ViolationKind.HUNG)
                .map(cause -> of(cause).get(0).event())
                .findFirst();
    }

    /** The events of the violations that come before a cause first shows. */
    List<Long> eventsBefore(Cause cause) {
        return violations.subList(0, violations.indexOf(of(cause).get(0))).stream()
                .map(Finding::event)
                .toList();
    }
}
