package io.heaptape.explore;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.config.Impatient;
import io.heaptape.device.DeviceProfile;
import io.heaptape.replay.Finding;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.trace.Event;
import io.heaptape.trace.EventList;
import io.heaptape.trace.Header;
import io.heaptape.trace.Outcome;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Cuts a failing trace down to one from which no allocation can be removed without losing the failure. It removes runs
 * of allocations, halving their length, and then single events, until nothing more can go.
 *
 * <p>Where an allocation lands depends on all that came before, so that can end well above the least possible. It is
 * done again from the stretches that lead up to the failure's other occurrences, and the smallest result wins.
 */
public final class Shrinker {
    /** A trace that was cut down, how many events it had, and the failure as it shows now. */
    public record Shrunk(EventList trace, long eventsBefore, Finding finding) {}

    private static final int STARTS = 40;
    private static final int PAIRS_UP_TO = 40;

    /** Where some events show the failure. It may refuse them as no valid trace, with a {@link HeaptapeException}. */
    private final Function<List<Event>, List<Finding>> judge;

    private Shrinker(Function<List<Event>, List<Finding>> judge) {
        this.judge = judge;
    }

    /** Whether two findings are of one rule and, if the allocator threw or crashed, in one way. */
    public static boolean alike(Finding a, Finding b) {
        return a.rule().equals(b.rule()) && Symptom.manner(a).equals(Symptom.manner(b));
    }

    /** Cuts down events in which a judge has found something. */
    public static List<Event> least(
            List<Event> events, List<Finding> found, Function<List<Event>, List<Finding>> judge) {
        Shrinker shrinker = new Shrinker(judge);
        List<Integer> ends = found.stream()
                .map(finding -> (int) finding.event())
                .distinct()
                .limit(STARTS)
                .toList();
        // On one thread, since an allocator that is being debugged may share state between its instances.
        return ends.stream()
                .flatMap(end -> shrinker.from(events, end, end.equals(ends.get(0))).stream())
                .min(Comparator.comparingInt(List::size))
                .orElseThrow();
    }

    /** Shrinks a run's trace, unless the run has no violation or new failure. */
    public static Optional<Shrunk> shrink(Run replay) {
        List<Event> all = EventList.of(replay.trace()).events();
        boolean recorded = AllocatorChoice.isRecorded(replay.allocator());
        // To any other allocator, the recorded one's doings mean nothing.
        List<Event> events = recorded
                ? all
                : all.stream()
                        .filter(event -> !Parts.isOfBlock(event))
                        .map(Shrinker::withoutPlacement)
                        .toList();
        Result whole = run(replay, events);
        return Symptom.of(whole, events).map(symptom -> smallest(replay, symptom, events, whole, all.size()));
    }

    private static Event withoutPlacement(Event event) {
        return event instanceof Event.Allocate allocate && allocate.outcome() instanceof Outcome.Placed
                ? new Event.Allocate(allocate.id(), allocate.request(), null)
                : event;
    }

    private static Result run(Run replay, List<Event> events) {
        return new Run(
                        new EventList(replay.trace().name(), replay.trace().header(), events),
                        replay.allocator(),
                        replay.device())
                .run();
    }

    private static Shrunk smallest(Run original, Symptom symptom, List<Event> events, Result whole, long before) {
        // Waiting out every silence in full would take many minutes.
        Run quick = symptom.isSilence()
                ? new Run(original.trace(), Impatient.of(original.allocator()), original.device())
                : original;
        List<Event> least = least(events, symptom.in(whole), some -> symptom.in(run(quick, some)));
        List<Finding> shown = symptom.in(run(original, least));
        if (shown.isEmpty()) {
            // It does not fail the same way every time, so the one run that is known to fail is all there is.
            least = events;
            shown = symptom.in(whole);
        }
        // With its device in it, the trace fails by itself. Type bits would change their meaning, if it named another.
        Header header = original.trace().header();
        DeviceProfile device =
                header.device() == null && whole.device().leastAlignments().isEmpty()
                        ? whole.device()
                        : header.device();
        EventList trace = new EventList(
                original.trace().name(),
                new Header("shrink", header.program(), device, "", "", header.synthetic()),
                least);
        return new Shrunk(trace, before, shown.get(0));
    }

    /** Shrinks the shortest stretch before an end that fails. Only the first end is worth going all the way back for. */
    private Optional<List<Event>> from(List<Event> events, int end, boolean insist) {
        List<Event> upToEnd = events.subList(0, end);
        List<List<Integer>> parts = Parts.allocations(upToEnd);
        for (int kept = 8; kept < parts.size() && kept <= 512; kept *= 2) {
            List<Event> stretch = Parts.without(upToEnd, parts.subList(0, parts.size() - kept));
            if (fails(stretch)) {
                return Optional.of(minimal(stretch));
            }
        }
        return insist ? Optional.of(minimal(fails(upToEnd) ? upToEnd : events)) : Optional.empty();
    }

    private List<Event> minimal(List<Event> start) {
        List<Event> events = start;
        int before;
        do {
            before = events.size();
            events = removeRuns(events, Parts::allocations);
            events = removeRuns(events, Parts::singles);
            events = events.size() < before ? events : removeAPair(events);
        } while (events.size() < before);
        return events;
    }

    private List<Event> removeRuns(List<Event> start, Function<List<Event>, List<List<Integer>>> split) {
        List<Event> events = start;
        List<List<Integer>> parts = split.apply(events);
        for (int length = Math.max(1, Integer.highestOneBit(parts.size())); length > 0; length /= 2) {
            // From the end, so that what is still to be tried keeps its place.
            for (int to = parts.size(); to > 0; to = Math.min(to - length, parts.size())) {
                List<Event> fewer = Parts.without(events, parts.subList(Math.max(0, to - length), to));
                if (fails(fewer)) {
                    events = fewer;
                    parts = split.apply(events);
                }
            }
        }
        return events;
    }

    /** Two parts can each be needed only to make up for the other. */
    private List<Event> removeAPair(List<Event> events) {
        List<List<Integer>> parts = Stream.concat(Parts.allocations(events).stream(), Parts.singles(events).stream())
                .toList();
        for (int a = 0; a < parts.size() && parts.size() <= PAIRS_UP_TO; a++) {
            for (int b = 0; b < a; b++) {
                List<Event> fewer = Parts.without(events, List.of(parts.get(a), parts.get(b)));
                if (fails(fewer)) {
                    return fewer;
                }
            }
        }
        return events;
    }

    private boolean fails(List<Event> events) {
        try {
            return !judge.apply(events).isEmpty();
        } catch (HeaptapeException e) {
            // The cut left an id in use twice, which is no valid trace.
            return false;
        }
    }
}
