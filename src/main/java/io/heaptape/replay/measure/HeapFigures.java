package io.heaptape.replay.measure;

import io.heaptape.replay.check.Usage;
import java.util.EnumMap;
import java.util.Map;

/** The figures of one heap, or of all together. */
final class HeapFigures {
    private final Usage usage;
    long allocations;
    long liveAllocations;
    long fallbacks;
    long deviceAllocations;
    private long peakLive;
    private long peakBlocks;
    private long peakReserved;
    private long liveAtPeak;
    private long padding;
    private long holes;

    HeapFigures(Usage usage) {
        this.usage = usage;
    }

    /** Takes note that usage has grown, and says whether this is the new peak. */
    boolean grew() {
        peakLive = Math.max(peakLive, usage.live());
        peakBlocks = Math.max(peakBlocks, usage.blocks());
        // Reserved bytes first peak when a block is new and empty, so among equal peaks take the one with most live
        // bytes.
        if (usage.reserved() < peakReserved || (usage.reserved() == peakReserved && usage.live() <= liveAtPeak)) {
            return false;
        }
        peakReserved = usage.reserved();
        liveAtPeak = usage.live();
        padding = usage.padding();
        holes = usage.holes();

        return true;
    }

    Map<Metric, Long> figures() {
        // Allocations that overlap or leave their block claim bytes that are not there. The parts still make the whole.
        long live = Math.min(liveAtPeak, peakReserved);
        long padded = Math.min(padding, peakReserved - live);
        long inHoles = Math.min(holes, peakReserved - live - padded);
        Map<Metric, Long> figures = new EnumMap<>(Metric.class);
        figures.put(Metric.ALLOCATIONS, allocations);
        figures.put(Metric.FALLBACKS, fallbacks);
        figures.put(Metric.PEAK_LIVE_BYTES, peakLive);
        figures.put(Metric.PEAK_RESERVED_BYTES, peakReserved);
        figures.put(Metric.LIVE_BYTES_AT_PEAK, live);
        figures.put(Metric.PADDING_BYTES, padded);
        figures.put(Metric.HOLE_BYTES, inHoles);
        figures.put(Metric.UNUSED_BYTES, peakReserved - live - padded - inHoles);
        figures.put(Metric.PEAK_BLOCKS, peakBlocks);
        figures.put(Metric.DEVICE_ALLOCATIONS, deviceAllocations);
        figures.put(Metric.DEVICE_FREES, deviceAllocations - usage.blocks());
        figures.put(Metric.LIVE_AT_END, liveAllocations);
        figures.put(Metric.END_LIVE_BYTES, usage.live());
        figures.put(Metric.END_RESERVED_BYTES, usage.reserved());
        return figures;
    }
}
