package io.heaptape.explore.shrink;

import io.heaptape.HeaptapeException;
import io.heaptape.replay.Finding;
import io.heaptape.trace.Event;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Cuts a failing trace down to one from which no allocation can be removed without losing the failure. It removes runs
 * of allocations, halving their length, and then single events, until nothing more can go.
 *
 * <p>Where an allocation lands depends on all that came before, so that can end well above the least possible. It is
 * done again from the stretches that lead up to the failure's other occurrences, and the smallest result wins. When the time runs out, the smallest so far is the result.
 */
public final class Shrinker {
    private static final int STARTS = 40;
    private static final int PAIRS_UP_TO = 40;
    private static final int FEW = 4;
    private static final long PLAIN_SIZE = 256;

    private final Predicate<List<Event>> judge;
    private final ShrinkDeadline deadline;

    /** The judge says whether some events show the failure. It may refuse them as no valid trace, with a {@link HeaptapeException}. */
    public Shrinker(Predicate<List<Event>> judge, ShrinkDeadline deadline) {
        this.judge = judge;
        this.deadline = deadline;
    }

    /** Cuts down events, given where they show the failure. It keeps to one thread, since an allocator's instances may share state. */
    public List<Event> least(List<Event> events, List<Finding> found) {
        deadline.reached(events.size());
        List<Integer> ends = found.stream()
                .map(finding -> (int) finding.event())
                .distinct()
                .limit(STARTS)
                .toList();
        List<Event> best = from(events, ends.get(0), true).orElse(events);
        // Starting from later occurrences gains little, and must leave time to shrink the request sizes.
        for (int i = 1; i < ends.size() && best.size() > FEW && deadline.isWithin(0.2); i++) {
            int size = best.size();
            best = from(events, ends.get(i), false)
                    .filter(other -> other.size() < size)
                    .orElse(best);
        }
        return best;
    }

    /** Makes requests smaller: all at once, then those of each size together, and then each alone. */
    public List<Event> withLowerSizes(List<Event> start) {
        List<Event> events = Rewrites.withRequests(start, asking -> Rewrites.atMost(asking.request(), PLAIN_SIZE));
        if (!events.equals(start) && fails(events)) {
            return minimal(events);
        }
        events = start;
        for (long size : large(start)
                .map(allocate -> allocate.request().size())
                .distinct()
                .toList()) {
            events = lower(events, size, asking -> asking.request().size() == size);
        }
        for (Event.Allocate one : large(events).toList()) {
            if (large(events)
                            .filter(other ->
                                    other.request().size() == one.request().size())
                            .count()
                    > 1) {
                events = lower(events, one.request().size(), one::equals);
            }
        }
        return events.equals(start) ? start : minimal(events);
    }

    private static Stream<Event.Allocate> large(List<Event> events) {
        return events.stream()
                .filter(Event.Allocate.class::isInstance)
                .map(Event.Allocate.class::cast)
                .filter(allocate -> allocate.request().size() > PLAIN_SIZE);
    }

    /** Searches for the least power of two that will do for some requests. If the failure needs their odd bytes, they keep them. */
    private List<Event> lower(List<Event> events, long size, Predicate<Event.Asking> which) {
        for (long odd : LongStream.of(0, size % PLAIN_SIZE).distinct().toArray()) {
            List<Event> best = null;
            int low = Long.numberOfTrailingZeros(PLAIN_SIZE);
            int high = Long.SIZE - Long.numberOfLeadingZeros(size - odd - 1);
            for (int power = low; low < high; power = (low + high) / 2) {
                long lower = (1L << power) + odd;
                List<Event> tried = Rewrites.withRequests(
                        events,
                        asking -> Rewrites.atMost(asking.request(), which.test(asking) ? lower : Long.MAX_VALUE));
                if (fails(tried)) {
                    best = tried;
                    high = power;
                } else {
                    low = power + 1;
                }
            }
            if (best != null) {
                return best;
            }
        }
        return events;
    }

    /**
     * Shrinks the shortest run of allocations before event {@code end} that still fails. Only with {@code insist},
     * which is worth it for the first occurrence alone, does it fall back to the whole trace.
     */
    private Optional<List<Event>> from(List<Event> events, int end, boolean insist) {
        List<Event> upToEnd = events.subList(0, end);
        List<List<Integer>> parts = TraceCuts.allocations(upToEnd);
        for (int kept = 8; kept < parts.size() && kept <= 512; kept *= 2) {
            List<Event> stretch = TraceCuts.without(upToEnd, parts.subList(0, parts.size() - kept));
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
            events = removeRuns(events, TraceCuts::allocations);
            events = removeRuns(events, TraceCuts::singles);
            events = events.size() < before ? events : removeAPair(events);
        } while (events.size() < before);
        return events;
    }

    private List<Event> removeRuns(List<Event> start, Function<List<Event>, List<List<Integer>>> split) {
        List<Event> events = start;
        List<List<Integer>> parts = split.apply(events);
        for (int length = Math.max(1, Integer.highestOneBit(parts.size())); length > 0; length /= 2) {
            // From the end, so that what is still to be tried keeps its place.
            for (int to = parts.size(); to > 0 && !deadline.ranOut(); to = Math.min(to - length, parts.size())) {
                List<Event> fewer = TraceCuts.without(events, parts.subList(Math.max(0, to - length), to));
                if (fails(fewer)) {
                    events = fewer;
                    parts = split.apply(events);
                }
            }
        }
        return events;
    }

    /** Tries removing two parts at once, since each may be needed only to offset the other. */
    private List<Event> removeAPair(List<Event> events) {
        List<List<Integer>> parts = Stream.concat(
                        TraceCuts.allocations(events).stream(), TraceCuts.singles(events).stream())
                .toList();
        for (int a = 0; a < parts.size() && parts.size() <= PAIRS_UP_TO; a++) {
            for (int b = 0; b < a; b++) {
                List<Event> fewer = TraceCuts.without(events, List.of(parts.get(a), parts.get(b)));
                if (fails(fewer)) {
                    return fewer;
                }
            }
        }
        return events;
    }

    private boolean fails(List<Event> events) {
        try {
            boolean fails = deadline.allowsTry() && judge.test(events);
            deadline.reached(fails ? events.size() : Integer.MAX_VALUE);
            return fails;
        } catch (HeaptapeException e) {
            // The cut left an id in use twice, which is no valid trace.
            return false;
        }
    }
}
