package io.heaptape.stress.hunt;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Request;
import io.heaptape.explore.shrink.ShrinkDeadline;
import io.heaptape.explore.shrink.Shrinker;
import io.heaptape.replay.findings.Cause;
import io.heaptape.trace.Event;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.UnaryOperator;

/** Cuts a trial down to what one cause needs: fewer events, earlier refusals, fewer features and smaller requests. */
final class BugShrinker {
    /** Simplifications of requests that no {@link Feature} covers. They remove details that would distract a reader. */
    private static final List<UnaryOperator<Request.Builder>> PLAINER = List.of(
            request -> request.tag(""),
            request -> request.hostAccess(Request.HostAccess.NONE),
            request -> request.alignment(1));

    private final AllocatorFactory allocator;
    private final Cause cause;
    private final ShrinkDeadline deadline;
    private Trial trial;
    private TrialRun shown;

    /** The run is of the trial, and has the cause. */
    BugShrinker(AllocatorFactory allocator, Trial trial, TrialRun run, Cause cause, ShrinkDeadline deadline) {
        this.allocator = allocator;
        this.trial = trial;
        this.shown = run;
        this.cause = cause;
        this.deadline = deadline;
    }

    /**
     * Shrinks the trial and returns the bug. Empty if even in the smallest trial another violation comes first, since
     * the cause may then be only its consequence.
     */
    Optional<Bug> shrink() {
        cut();
        // Refusing the tenth block needs the nine before it. An earlier refusal lets their events be removed.
        while (trial.simpler().anyMatch(simpler -> deadline.allowsTry() && adopt(simpler))) {
            cut();
        }
        List<Event> least = trial.events();
        dropFeatures();
        List<Event> plain = trial.events();
        adopt(trial.with(shrinker().withLowerSizes(plain)));
        // Lowering sizes also removes events, so cut again only if features were dropped and no size was lowered.
        if (!plain.equals(least) && plain.equals(trial.events())) {
            cut();
        }
        Set<Feature> needs = dropFeatures();
        for (UnaryOperator<Request.Builder> plainer : PLAINER) {
            adopt(trial.withRequests(plainer));
        }
        return Optional.of(new Bug(trial, shown.of(cause).get(0), cause, List.of(needs)))
                .filter(unused -> shown.startsWith(cause));
    }

    /** The bug with no more taken out than the features, which takes few runs. */
    Bug withoutSpareFeatures() {
        adopt(trial.with(trial.events().subList(0, (int) shown.of(cause).get(0).event())));
        Set<Feature> needs = dropFeatures();
        return new Bug(trial, shown.of(cause).get(0), cause, List.of(needs));
    }

    private void cut() {
        adopt(trial.with(shrinker().least(trial.events(), shown.of(cause))));
    }

    /**
     * A shrinker that rejects cuts which bring back a removed feature, as when losing an unmap makes the next map a
     * nested one.
     */
    private Shrinker shrinker() {
        return new Shrinker(
                events -> trial.with(events).without(Set.of()).events().equals(events)
                        && shows(TrialRun.of(trial.with(events), allocator)),
                deadline);
    }

    /** Takes out each feature that the cause does not need, and returns the others. They are few, so this is done whatever the time. */
    private Set<Feature> dropFeatures() {
        Set<Feature> needs = new TreeSet<>();
        for (Feature feature : Feature.values()) {
            if (!trial.lacks().contains(feature) && !adopt(trial.without(Set.of(feature)))) {
                needs.add(feature);
            }
        }
        return needs;
    }

    /** Whether a run still shows the cause. Once the cause is the first violation, it must stay first. */
    private boolean shows(TrialRun run) {
        return shown.startsWith(cause) ? run.startsWith(cause) : run.causes().contains(cause);
    }

    private boolean adopt(Trial other) {
        if (!other.equals(trial)) {
            TrialRun run = TrialRun.of(other, allocator);
            if (!shows(run)) {
                return false;
            }
            trial = other;
            shown = run;
        }
        return true;
    }
}
