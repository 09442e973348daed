package io.heaptape.explore.shrink;

import io.heaptape.allocator.config.TimeLimitedFactory;
import io.heaptape.device.DeviceProfile;
import io.heaptape.replay.Finding;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.choice.FaultInjection;
import io.heaptape.replay.findings.ViolationKind;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.restate.RestatedCopy;
import io.heaptape.replay.run.Run;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import io.heaptape.trace.EventList;
import io.heaptape.trace.Header;
import io.heaptape.trace.Outcome;
import io.heaptape.trace.TraceWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A run's trace, cut down.
 *
 * @param finding the failure as it shows now
 * @param needsDevice whether it fails only on the run's device, and not on the simulated one in its header
 */
public record ShrunkRun(EventList trace, long eventsBefore, Finding finding, boolean needsDevice) {
    /**
     * Shrinks a run's trace, unless the run has no violation or new failure.
     *
     * @param onFinding hears of the failure, and gives the time to shrink it in
     */
    public static Optional<ShrunkRun> of(Run run, Function<Finding, ShrinkDeadline> onFinding) {
        List<Event> all = EventList.of(run.trace()).events();
        boolean recorded = AllocatorChoice.isRecorded(run.allocator());
        // Recorded placements and block calls mean nothing to any other allocator.
        List<Event> events = recorded
                ? all
                : all.stream()
                        .filter(event -> !TraceCuts.isOfBlock(event))
                        .map(ShrunkRun::withoutPlacement)
                        .toList();
        Result whole = on(run, events).run();
        return Symptom.of(whole, events).map(symptom -> {
            List<Finding> found = symptom.in(whole);
            // Shorten the time limit for a hang: waiting it out on every try would take many minutes.
            Run quick = symptom.cause().way() == ViolationKind.HUNG
                    ? new Run(run.trace(), TimeLimitedFactory.of(run.allocator()), run.device())
                    : run;
            Shrinker shrinker =
                    new Shrinker(some -> !symptom.in(on(quick, some).run()).isEmpty(), onFinding.apply(found.get(0)));
            List<Event> least = shrinker.least(events, found);
            // A failed allocation is about its sizes, and recorded placements were made for theirs.
            least = symptom.isViolation() && !recorded ? shrinker.withLowerSizes(least) : least;
            // If it does not fail the same way every time, the one run that is known to fail is all there is.
            return standingAlone(on(run, least), symptom, all.size())
                    .orElseGet(() -> new ShrunkRun(
                            saved(run, run.trace().header().device(), events), all.size(), found.get(0), true));
        });
    }

    private static Event withoutPlacement(Event event) {
        return event instanceof Event.Allocate allocate && allocate.outcome() instanceof Outcome.Placed
                ? new Event.Allocate(allocate.id(), allocate.request(), null)
                : event;
    }

    private static Run on(Run run, List<Event> events) {
        return new Run(new EventList(run.trace().name(), run.trace().header(), events), run.allocator(), run.device());
    }

    /** The trace of a run that fails, with the run's device in its header and the requests as they were made there. */
    private static Optional<ShrunkRun> standingAlone(Run run, Symptom symptom, long before) {
        List<Event> events = EventList.of(run.trace()).events();
        List<Event> restated = new ArrayList<>();
        Result result = run.run(new RestatedCopy(device -> into(restated)));
        List<Finding> shown = symptom.in(result);
        if (shown.isEmpty()) {
            return Optional.empty();
        }
        DeviceProfile captured = run.trace().header().device();
        boolean moved = !result.device().equals(captured) && !AllocatorChoice.isRecorded(run.allocator());
        EventList alone = saved(run, result.device(), moved ? restated : events);
        return Optional.of(symptom
                .in(new Run(
                                alone,
                                run.allocator(),
                                run.device() instanceof FaultInjection faults
                                        ? faults.on(DeviceChoice.RECORDED)
                                        : DeviceChoice.RECORDED)
                        .run())
                .stream()
                .findFirst()
                .map(finding -> new ShrunkRun(alone, before, finding, false))
                .orElseGet(() -> new ShrunkRun(saved(run, captured, events), before, shown.get(0), true)));
    }

    private static EventList saved(Run run, @Nullable DeviceProfile device, List<Event> events) {
        Header old = run.trace().header();
        Header header = new Header(
                old.isShrunk() ? old.source() : Header.SHRINK, old.program(), device, "", "", old.synthetic());
        return new EventList(run.trace().name(), header, events, Ending.RUNNING);
    }

    private static TraceWriter into(List<Event> events) {
        return new TraceWriter() {
            @Override
            public void write(Event event, long thread, long micros) {
                events.add(event);
            }

            @Override
            public void finish(Ending ending) {}
        };
    }
}
