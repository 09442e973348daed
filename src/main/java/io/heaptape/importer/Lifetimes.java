package io.heaptape.importer;

import io.heaptape.allocator.Request;
import io.heaptape.internal.Words;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import io.heaptape.trace.TraceWriter;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Buffers that live from one time to another, and the events that they stand for. */
final class Lifetimes {
    private static final Pattern GAP = Pattern.compile("(\\d{1,18})-(\\d{1,18})(?:@(\\d{1,15}):(\\d{1,15}))?");

    /** A time during which a buffer takes so many bytes, at an offset if that is not negative. */
    record Span(long lower, long upper, Request request, long offset) {
        private Span during(long from, long to) {
            return new Span(from, to, request, offset);
        }
    }

    private record Numbered(long id, Span span) {}

    private final List<Span> firstSpans = new ArrayList<>();
    private final List<Span> laterSpans = new ArrayList<>();

    /**
     * Adds a buffer, less its gaps.
     *
     * @param gaps as MiniMalloc writes them: {@code 2-8} for a time when it takes nothing, {@code 2-8@0:64} if only those bytes
     * @param inclusive whether a gap includes its last time
     */
    void add(Span buffer, String gaps, boolean inclusive) {
        List<Span> spans = new ArrayList<>();
        long from = buffer.lower;
        for (MatchResult gap : parse(gaps)) {
            long lower = Long.parseLong(gap.group(1));
            long upper = Long.parseLong(gap.group(2)) + (inclusive ? 1 : 0);
            if (lower < from || upper < lower || upper > buffer.upper) {
                throw new IllegalArgumentException(
                        "the gap " + gap.group() + " is not within the buffer's life, or overlaps another");
            }
            spans.add(buffer.during(from, lower));
            window(buffer, gap).ifPresent(window -> spans.add(window.during(lower, upper)));
            from = upper;
        }
        spans.add(buffer.during(from, buffer.upper));
        spans.removeIf(span -> span.lower == span.upper);
        for (int i = 0; i < spans.size(); i++) {
            (i == 0 ? firstSpans : laterSpans).add(spans.get(i));
        }
    }

    private static List<MatchResult> parse(String gaps) {
        List<MatchResult> parsed = new ArrayList<>();
        for (String gap : gaps.isEmpty() ? new String[0] : gaps.split("\\s+", -1)) {
            Matcher parts = GAP.matcher(gap);
            if (!parts.matches()) {
                throw new IllegalArgumentException(Words.quote(gap) + " is not a gap such as 2-8 or 2-8@0:64");
            }
            parsed.add(parts);
        }
        parsed.sort(Comparator.comparingLong(gap -> Long.parseLong(gap.group(1))));
        return parsed;
    }

    private static Optional<Span> window(Span buffer, MatchResult gap) {
        long start = gap.group(3) == null ? 0 : Long.parseLong(gap.group(3));
        long end = gap.group(4) == null ? 0 : Long.parseLong(gap.group(4));
        if (end < start || end > buffer.request.size()) {
            throw new IllegalArgumentException("the bytes of the gap " + gap.group() + " are not within the buffer");
        }
        long alignment = Long.lowestOneBit(buffer.request.alignment() | start);
        return start == end
                ? Optional.empty()
                : Optional.of(new Span(
                        0,
                        0,
                        buffer.request.toBuilder()
                                .size(end - start)
                                .alignment(alignment)
                                .build(),
                        buffer.offset < 0 ? -1 : buffer.offset + start));
    }

    /** At equal times, frees come first. Otherwise buffers keep their order. Offsets are in one block that just holds them. */
    void write(TraceWriter events) {
        List<Numbered> all = new ArrayList<>();
        Stream.concat(firstSpans.stream(), laterSpans.stream())
                .forEach(span -> all.add(new Numbered(all.size() + 1L, span)));
        all.stream()
                .map(Numbered::span)
                .filter(span -> span.offset >= 0)
                .mapToLong(span -> span.offset + span.request.size())
                .max()
                .ifPresent(size -> events.write(new Event.BlockAllocate(1, 0, size, 0)));
        Deque<Numbered> ending = all.stream()
                .sorted(Comparator.comparingLong(each -> each.span.upper))
                .collect(Collectors.toCollection(ArrayDeque::new));
        all.sort(Comparator.comparingLong(each -> each.span.lower));
        for (Numbered each : all) {
            Span span = each.span;
            while (ending.getFirst().span.upper <= span.lower) {
                events.write(new Event.Drop(Op.DESTROY, ending.removeFirst().id));
            }
            events.write(new Event.Allocate(
                    each.id,
                    span.request,
                    span.offset < 0 ? null : new Outcome.Placed(1, span.offset, 0, span.request.size())));
        }
        ending.forEach(each -> events.write(new Event.Drop(Op.DESTROY, each.id)));
    }
}
