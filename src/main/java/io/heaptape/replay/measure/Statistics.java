package io.heaptape.replay.measure;

import io.heaptape.device.DeviceProfile;
import io.heaptape.replay.check.Layout;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.check.TypeRules;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Measures a run from what the harness sees of it. No allocator reports on itself. */
public final class Statistics implements Observer {
    private final TypeRules types;
    private final Progress progress;
    private final Observers observers;
    private long peakEvent;
    private final HeapFigures total;
    private final HeapFigures[] heaps;
    private final long[] read = new long[Op.values().length];
    private long refusedBlocks;
    private long deviceMaps;
    private long deviceFlushes;
    private long lazy;
    private long lazyAtPeak;
    private long committed;
    private long peakCommitted;

    /** The observers are told of each new peak. */
    public Statistics(DeviceProfile profile, Progress progress, Observers observers) {
        this.types = new TypeRules(profile);
        this.progress = progress;
        this.observers = observers;
        Layout layout = progress.layout();
        this.total = new HeapFigures(layout.total());
        this.heaps = IntStream.range(0, profile.heaps().size())
                .mapToObj(heap -> new HeapFigures(layout.heap(heap)))
                .toArray(HeapFigures[]::new);
    }

    @Override
    public void read(Event event) {
        read[event.op().number() - 1]++;
    }

    @Override
    public void ran(Event event) {
        if (event instanceof Event.BlockAllocate allocate && allocate.result() != 0) {
            refusedBlocks++;
        } else if (event instanceof Event.BlockCall call && call.op() == Op.BLOCK_MAP && call.result() == 0) {
            deviceMaps++;
        } else if (event instanceof Event.BlockSync) {
            deviceFlushes++;
        }
    }

    @Override
    public void blockAdded(LiveBlock block) {
        total.deviceAllocations++;
        heaps[block.heap()].deviceAllocations++;
        reserve(block, block.block().size());
        grew(heaps[block.heap()]);
    }

    @Override
    public void blockRemoved(LiveBlock block) {
        reserve(block, -block.block().size());
    }

    private void reserve(LiveBlock block, long bytes) {
        lazy += block.lazy() ? bytes : 0;
        committed += block.lazy() ? 0 : bytes;
        peakCommitted = Math.max(peakCommitted, committed);
    }

    @Override
    public void placed(LiveAllocation allocation) {
        HeapFigures heap = heaps[allocation.block().heap()];
        heap.allocations++;
        heap.liveAllocations++;
        total.liveAllocations++;
        if (types.isFallback(allocation)) {
            heap.fallbacks++;
            total.fallbacks++;
        }
        grew(heap);
    }

    @Override
    public void removed(LiveAllocation allocation) {
        heaps[allocation.block().heap()].liveAllocations--;
        total.liveAllocations--;
    }

    private void grew(HeapFigures heap) {
        heap.grew();
        if (total.grew()) {
            lazyAtPeak = lazy;
            peakEvent = progress.event();
            observers.peak();
        }
    }

    /** The number of the event at which the peak was reached. */
    public long peakEvent() {
        return peakEvent;
    }

    public Map<Metric, Long> totals(long floor, long failed, long skipped) {
        Map<Metric, Long> figures = total.figures();
        figures.put(Metric.FLOOR_BYTES, floor);
        figures.put(Metric.LAZY_BYTES, lazyAtPeak);
        figures.put(Metric.PEAK_COMMITTED_BYTES, peakCommitted);
        figures.put(Metric.EVENTS, Arrays.stream(read).sum());
        figures.put(Metric.FRAMES, read[Op.FRAME.number() - 1]);
        figures.put(Metric.ALLOCATIONS, read[Op.ALLOCATE.number() - 1]);
        figures.put(Metric.ALIASES, read[Op.ALIAS.number() - 1]);
        figures.put(Metric.FAILED_ALLOCATIONS, failed);
        figures.put(Metric.SKIPPED_EVENTS, skipped);
        figures.put(Metric.REFUSED_DEVICE_ALLOCATIONS, refusedBlocks);
        figures.put(Metric.DEVICE_MAPS, deviceMaps);
        figures.put(Metric.DEVICE_FLUSHES, deviceFlushes);
        return figures;
    }

    public List<Map<Metric, Long>> heaps() {
        return Arrays.stream(heaps).map(HeapFigures::figures).toList();
    }
}
