package io.heaptape.explore;

import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.trace.Event;
import java.util.function.LongSupplier;

/** Ends a run as soon as it costs more than a limit, since its cost never falls again. */
final class CostLimit extends ProgressObserver {
    static final class Exceeded extends RuntimeException {
        private static final long serialVersionUID = 1;
    }

    private final Ranking ranking;
    private final LongSupplier limit;
    private long peakReserved;
    private long deviceAllocations;
    private long cost;

    CostLimit(Ranking ranking, LongSupplier limit) {
        this.ranking = ranking;
        this.limit = limit;
    }

    @Override
    public void blockAdded(LiveBlock block) {
        peakReserved = Math.max(peakReserved, now().layout().total().reserved());
        cost = ranking.cost(peakReserved, ++deviceAllocations);
    }

    /**
     * Checks the limit between events. An exception thrown inside an allocator's call would be blamed on the allocator.
     */
    @Override
    public void played(Event event) {
        if (cost > limit.getAsLong()) {
            throw new Exceeded();
        }
    }
}
