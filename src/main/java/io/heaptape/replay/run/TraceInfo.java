package io.heaptape.replay.run;

import com.carrotsearch.hppc.LongHashSet;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.choice.CountingAllocator;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.findings.Rule;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Progress;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.measure.Warning;
import io.heaptape.trace.DriverMemory;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.Op;
import io.heaptape.trace.Trace;
import io.heaptape.trace.TraceReader;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/**
 * What a trace holds, and what its recorded allocator did.
 *
 * @param figures the metrics that the trace alone decides; those of blocks only if it has every placement
 * @param ops how many events there are of each sort
 * @param inferred how many requests have an intent that was inferred
 * @param micros the time from the first event to the last
 * @param violations the rules that its placements break
 */
public record TraceInfo(
        String trace,
        Header header,
        Map<Metric, Long> figures,
        Map<Op, Long> ops,
        long inferred,
        int threads,
        long micros,
        DriverMemory driver,
        Findings violations,
        Findings warnings) {
    private static final Set<Metric> OF_REQUESTS = Set.of(
            Metric.EVENTS,
            Metric.FRAMES,
            Metric.ALLOCATIONS,
            Metric.ALIASES,
            Metric.FAILED_ALLOCATIONS,
            Metric.FLOOR_BYTES,
            Metric.PEAK_LIVE_BYTES,
            Metric.LIVE_AT_END,
            Metric.END_LIVE_BYTES);

    public static TraceInfo of(Trace trace) {
        Census census = new Census();
        AllocatorFactory allocator = new AllocatorChoice.Recorded(true);
        DeviceChoice device = trace.header().device() == null ? CountingAllocator.device() : DeviceChoice.RECORDED;
        Result result = (lacksPlacements(trace) ? Run.counting(trace) : new Run(trace, allocator, device)).run(census);
        Map<Metric, Long> figures = new EnumMap<>(result.totals());
        figures.remove(Metric.SKIPPED_EVENTS);
        figures.put(Metric.REFUSED_DEVICE_ALLOCATIONS, census.refused);
        if (census.unplaced) {
            figures.keySet().retainAll(OF_REQUESTS);
            // Placements are missing, so the replay made up blocks, and findings about them mean nothing.
            Stream.of(Rule.values()).forEach(result.violations()::drop);
            result.warnings().drop(Warning.OVERCOMMIT);
        } else if (trace.header().device() == null) {
            result.violations().drop(Rule.WRONG_TYPE);
        }
        Map<Op, Long> ops = new EnumMap<>(Op.class);
        Stream.of(Op.values())
                .filter(op -> census.ops[op.number() - 1] > 0)
                .forEach(op -> ops.put(op, census.ops[op.number() - 1]));
        return new TraceInfo(
                trace.name(),
                trace.header(),
                figures,
                ops,
                census.inferred,
                census.threads.size(),
                Math.max(0, census.last - census.first),
                census.driver(),
                result.violations(),
                result.warnings());
    }

    /** Whether the first allocation has no outcome. A trace can also lose its placements later. */
    private static boolean lacksPlacements(Trace trace) {
        try (TraceReader reader = trace.open()) {
            return Stream.generate(reader::next)
                    .takeWhile(Objects::nonNull)
                    .filter(Event.Allocate.class::isInstance)
                    .limit(1)
                    .anyMatch(first -> ((Event.Allocate) first).outcome() == null);
        }
    }

    private static final class Census extends ProgressObserver {
        final long[] ops = new long[Op.values().length];
        final LongHashSet threads = new LongHashSet();

        long inferred;
        long refused;
        long first = Long.MAX_VALUE;
        long last;
        boolean unplaced;

        DriverMemory driver() {
            return now().ending().driver();
        }

        @Override
        public void read(Event event) {
            Progress now = now();
            ops[event.op().number() - 1]++;
            if (now.thread() != 0) {
                threads.add(now.thread());
            }
            first = Math.min(first, now.micros());
            last = Math.max(last, now.micros());
            if (event instanceof Event.Allocate allocate) {
                inferred += allocate.request().inferred() ? 1 : 0;
                unplaced |= allocate.outcome() == null;
            } else if (event instanceof Event.BlockAllocate allocate && allocate.result() != 0) {
                refused++;
            }
        }
    }
}
