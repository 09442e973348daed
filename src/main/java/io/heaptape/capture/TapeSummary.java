package io.heaptape.capture;

import io.heaptape.HeaptapeException;
import io.heaptape.importer.Traces;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Trace;
import io.heaptape.trace.TraceReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What {@code record} says of a trace that it has made. */
public final class TapeSummary {
    private final List<String> gaps = new ArrayList<>();
    private long allocations;
    private long frames;
    private long refusals;
    private Event.@Nullable BlockAllocate lastRefused;
    private boolean cutShort;

    static TapeSummary of(Trace trace) {
        TapeSummary summary = new TapeSummary();
        try (TraceReader reader = trace.open()) {
            for (Event event = reader.next(); event != null; event = reader.next()) {
                summary.count(event);
            }
            summary.cutShort = reader.cutShortAt().isPresent();
        }
        return summary;
    }

    /** Reads a tape, and tells of it. */
    static void report(Path tape, Consumer<String> say) {
        try (Trace trace = Traces.open(tape)) {
            TapeSummary summary = of(trace);
            summary.report(tape, summary.cutShort, say);
        } catch (HeaptapeException e) {
            say.accept("warning: " + e.getMessage());
        }
    }

    public void count(Event event) {
        if (event instanceof Event.Note note && note.op() == Op.GAP) {
            gaps.add(note.text());
        } else if (event instanceof Event.BlockAllocate block && block.result() != 0) {
            refusals++;
            lastRefused = block;
        }
        allocations += event.op() == Op.ALLOCATE ? 1 : 0;
        frames += event.op() == Op.FRAME ? 1 : 0;
    }

    long allocations() {
        return allocations;
    }

    public long frames() {
        return frames;
    }

    void warn(String name, Consumer<String> say) {
        gaps.forEach(gap -> say.accept("warning: " + Words.printable(name + ": gap: " + gap)));
        if (lastRefused != null) {
            say.accept("warning: " + Words.printable(name) + ": " + Words.count(refusals, "call")
                    + " of vkAllocateMemory failed; the last asked for " + Sizes.format(lastRefused.size())
                    + " of memory type " + lastRefused.type() + ", and got VkResult " + lastRefused.result());
        }
    }

    public void report(Path tape, boolean isCutShort, Consumer<String> say) {
        warn(tape.toString(), say);
        say.accept("wrote " + Words.printable(tape.toString()) + ": " + Words.count(allocations, "allocation") + ", "
                + Words.count(frames, "frame") + (isCutShort ? "; it is cut short" : ""));
    }
}
