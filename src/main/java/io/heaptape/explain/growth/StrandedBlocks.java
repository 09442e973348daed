package io.heaptape.explain.growth;

import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.trace.Event;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Set;

/**
 * Finds the program's blocks that are empty when play ends, and that its allocator skipped for new blocks while they
 * had room. The allocator evidently thinks them in use, as when a buffer is destroyed and its suballocation is never
 * freed, which no Vulkan call shows.
 */
public final class StrandedBlocks extends ProgressObserver {
    /**
     * Fewer blocks than this, or less than {@code 1 / SHARE} of the reserved bytes, may just be other pools' spare
     * blocks.
     */
    private static final int LEAST = 2;

    private static final int SHARE = 3;

    private final long endOfPlay;
    private final Map<LiveBlock, Long> used = new HashMap<>();
    private final Set<LiveBlock> passedOver = new HashSet<>();
    private LongSummaryStatistics found = new LongSummaryStatistics();

    public StrandedBlocks(long endOfPlay) {
        this.endOfPlay = endOfPlay;
    }

    @Override
    public void placed(LiveAllocation allocation) {
        LiveBlock block = allocation.block();
        // A block that is made for one resource says nothing of the others.
        if (!used.containsKey(block) && block.block().size() / 2 >= allocation.bytes()) {
            used.forEach((other, bytes) -> {
                if (other.block().type() == block.block().type()
                        && other.block().size() / 2 - bytes >= allocation.bytes()) {
                    passedOver.add(other);
                }
            });
        }
        used.merge(block, allocation.bytes(), Long::sum);
        passedOver.remove(block);
    }

    @Override
    public void removed(LiveAllocation allocation) {
        used.computeIfPresent(allocation.block(), (block, bytes) -> bytes - allocation.bytes());
    }

    @Override
    public void blockRemoved(LiveBlock block) {
        used.remove(block);
        passedOver.remove(block);
    }

    @Override
    public void played(Event event) {
        if (now().event() == endOfPlay) {
            LongSummaryStatistics empty = passedOver.stream()
                    .filter(LiveBlock::isEmpty)
                    .mapToLong(block -> block.block().size())
                    .summaryStatistics();
            found = empty.getCount() >= LEAST
                            && empty.getSum() >= now().layout().total().reserved() / SHARE
                    ? empty
                    : found;
        }
    }

    /** Their sizes. */
    public LongSummaryStatistics sizes() {
        return found;
    }
}
