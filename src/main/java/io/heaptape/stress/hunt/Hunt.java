package io.heaptape.stress.hunt;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.config.TimeLimitedFactory;
import io.heaptape.explore.shrink.Rewrites;
import io.heaptape.explore.shrink.ShrinkDeadline;
import io.heaptape.internal.Words;
import io.heaptape.replay.Finding;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.findings.Cause;
import io.heaptape.replay.findings.ViolationKind;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/** Tries an allocator on seed after seed, and shrinks what fails. It keeps to one thread, as the shrinker does. */
public final class Hunt {
    public static final int SEEDS = 24;

    /** How many times a trial is rerun with less in it, to find bugs behind the violations that it showed. */
    private static final int RERUNS = 6;

    /**
     * How many times to try isolating a cause that follows another violation, by removing that violation's allocations.
     * If isolating fails, the trial is shrunk only the first time.
     */
    private static final int TRIES_TO_ISOLATE = 40;

    /** Hears of a hunt as it goes. */
    public interface Listener {
        /** So many seeds of so many are done. */
        default void progress(long done, long seeds) {}

        /** A trial starts with a violation of a new cause. It is about to be shrunk. */
        default void found(Bug bug) {}

        default ShrinkDeadline startShrinking(Cause cause) {
            return ShrinkDeadline.usual();
        }

        default void endShrinking(ShrinkDeadline deadline) {}

        /** A bug has been shrunk, for the first time or to a plainer trial than before. */
        default void shrunk(Bug bug) {}
    }

    private final Promises promises;
    private final Listener listener;
    private final Coverage coverage = new Coverage();
    private final Map<Cause, Bug> bugs = new LinkedHashMap<>();
    private final Map<Cause, Integer> followers = new LinkedHashMap<>();
    private final AllocatorFactory patient;
    private AllocatorFactory allocator;
    private int turn;

    public Hunt(AllocatorFactory allocator, Promises promises, Listener listener) {
        if (AllocatorChoice.isRecorded(allocator)) {
            throw new HeaptapeException(
                    "allocator \"recorded\"", "cannot be stressed, since it only follows a trace's own placements");
        }
        this.patient = allocator;
        this.allocator = allocator;
        this.promises = promises;
        this.listener = listener;
    }

    /** Tries each of some seeds on every device, and returns the first bug, or {@code all} of them. */
    public List<Bug> run(List<DeviceChoice> devices, long firstSeed, long seeds, boolean all) {
        try {
            for (long done = 0; done < seeds; done++) {
                listener.progress(done, seeds);
                for (DeviceChoice device : devices) {
                    explore(promises.limit(Trial.of(firstSeed + done, device)), all);
                    if (!all && !bugs.isEmpty()) {
                        return List.copyOf(bugs.values());
                    }
                }
            }
        } finally {
            listener.progress(seeds, seeds);
        }
        if (coverage.placed() == 0 && bugs.isEmpty()) {
            throw new HeaptapeException(
                    "allocator " + Words.quote(allocator.name()),
                    "refused every request, so nothing was tested: " + coverage.refusals());
        }
        return List.copyOf(bugs.values());
    }

    public Coverage coverage() {
        return coverage;
    }

    /** The causes that were seen only after another violation, and so may be no bugs of their own. */
    public List<Cause> followers() {
        return followers.keySet().stream()
                .filter(cause -> !bugs.containsKey(cause))
                .toList();
    }

    private void explore(Trial start, boolean all) {
        Optional<Trial> next = Optional.of(start);
        for (int reruns = 0; next.isPresent() && reruns <= RERUNS; reruns++) {
            Trial trial = next.get();
            TrialRun run = tryOut(trial);
            coverage.add(run);
            List<Cause> causes = run.causes();
            if (causes.stream().anyMatch(cause -> cause.way() == ViolationKind.HUNG)) {
                // Shorten the time limit: waiting out every hang in full would take hours.
                allocator = TimeLimitedFactory.of(patient);
            }
            causes.stream().limit(all ? Long.MAX_VALUE : 1).forEach(cause -> consider(trial, run, cause));
            next = all && !causes.isEmpty() ? past(trial, run) : Optional.empty();
        }
    }

    /** Runs a trial. A new hang under the shortened time limit is confirmed by a rerun with the full one. */
    private TrialRun tryOut(Trial trial) {
        TrialRun run = TrialRun.of(trial, allocator);
        boolean doubtful = !allocator.equals(patient)
                && run.causes().stream()
                        .anyMatch(cause -> cause.way() == ViolationKind.HUNG
                                && !bugs.containsKey(cause)
                                && !followers.containsKey(cause));
        return doubtful ? TrialRun.of(trial, patient) : run;
    }

    /** Shrinks a cause that is new, or that has come about without what it was thought to need. */
    private void consider(Trial trial, TrialRun run, Cause cause) {
        Bug known = bugs.get(cause);
        if (run.startsWith(cause)) {
            if (known == null || known.wayIn(trial).isEmpty()) {
                shrink(trial, run, cause);
            }
        } else if (known == null) {
            int tries = followers.merge(cause, 1, Integer::sum);
            if (tries <= TRIES_TO_ISOLATE && !isolate(trial, run, cause) && tries == 1) {
                shrink(trial, run, cause);
            }
        }
    }

    /**
     * Removes the allocations of the violations before a cause, until the cause comes first or disappears. If it comes
     * first, shrinks it and returns true.
     */
    private boolean isolate(Trial start, TrialRun startRun, Cause cause) {
        Trial trial = start;
        TrialRun run = startRun;
        for (int reruns = 0; reruns < RERUNS && run.causes().indexOf(cause) > 0; reruns++) {
            trial = trial.with(Rewrites.withoutAllocationsOf(trial.events(), run.eventsBefore(cause)))
                    .without(Set.of());
            run = TrialRun.of(trial, allocator);
        }
        if (run.startsWith(cause)) {
            shrink(trial, run, cause);
        }
        return run.startsWith(cause);
    }

    private void shrink(Trial trial, TrialRun run, Cause cause) {
        Bug known = bugs.get(cause);
        if (known == null && run.startsWith(cause)) {
            listener.found(new Bug(trial, run.violations().get(0), cause, List.of(Set.of())));
        }
        ShrinkDeadline deadline = listener.startShrinking(cause);
        BugShrinker shrinker = new BugShrinker(allocator, trial, run, cause, deadline);
        // A new way to trigger a known bug is shrunk in full only if it is simpler than the known one.
        Optional<Bug> rough = Optional.ofNullable(known)
                .map(unused -> shrinker.withoutSpareFeatures())
                .filter(bug -> !bug.isPlainerThan(Objects.requireNonNull(known)));
        Optional<Bug> shrunk = rough.or(shrinker::shrink);
        listener.endShrinking(deadline);
        shrunk.map(bug -> cause.way() == ViolationKind.HUNG && rough.isEmpty() ? waitedOut(bug, trial, run) : bug)
                .ifPresent(bug -> listener.shrunk(bugs.merge(cause, bug, Bug::and)));
    }

    /**
     * Confirms a shrunk hang under the full time limit, as its command will run it. If it is only slow, returns the
     * unshrunk trial.
     */
    private Bug waitedOut(Bug bug, Trial whole, TrialRun ofWhole) {
        List<Finding> shown = TrialRun.of(bug.trial(), patient).of(bug.cause());
        return shown.isEmpty()
                ? new Bug(whole, ofWhole.of(bug.cause()).get(0), bug.cause(), bug.needs())
                : new Bug(bug.trial(), shown.get(0), bug.cause(), bug.needs());
    }

    /**
     * A trial that avoids a run's first violation, to find bugs behind it. It drops one feature that the violation
     * needs, taking them in turn, which also tests that need. If none is needed, it is the part of the trial that a
     * crash left untried.
     */
    private Optional<Trial> past(Trial trial, TrialRun run) {
        List<Feature> needs =
                List.copyOf(Objects.requireNonNull(bugs.get(run.causes().get(0)))
                        .wayIn(trial)
                        .orElse(Set.of()));
        if (!needs.isEmpty()) {
            return Optional.of(trial.without(Set.of(needs.get(turn++ % needs.size()))));
        }
        return run.crashedAt()
                .filter(event -> event < trial.events().size())
                .map(event -> trial.with(Rewrites.after(trial.events(), event)));
    }
}
