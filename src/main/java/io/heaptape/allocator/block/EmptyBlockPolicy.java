package io.heaptape.allocator.block;

import io.heaptape.allocator.block.AdaptiveSettings.Rule;
import io.heaptape.internal.Sizes;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** When {@code adaptive} gives empty blocks back, within its {@link LossLimit}. Its only clocks are the counts of requests and of frames. */
final class EmptyBlockPolicy {
    /** So much may stay empty for good. */
    private static final long KEPT = 32 * Sizes.MIB;

    private static final long OLD_FRAMES = 120;
    /** Stands in for {@link #OLD_FRAMES} while no frame has been reported. */
    private static final long OLD_CALLS = 1024;

    /** A freed block that is needed again within this many frames should have been kept. */
    private static final long SOON = 8;
    /** Fewer such mistakes may be chance, and cost little. */
    private static final int HABIT = 4;

    /** The blocks that one memory type has recently freed, and for how many calls its empty blocks are now kept. */
    private static final class Regret {
        long lostSize;
        long lostSince;
        long lostFrame;
        long times;
        long patience;
    }

    private final AdaptiveSettings settings;
    private final BlockSupply supply;
    private final List<Pool> pools;
    private final LossLimit limit;
    private final Regret[] regrets;
    private long calls;
    private long frames;
    // The longest that an empty block has waited, or would have had to, before it was needed.
    private long longestCalls;
    private long longestFrames;

    EmptyBlockPolicy(AdaptiveSettings settings, BlockSupply supply, List<Pool> pools, LossLimit limit) {
        this.limit = limit;
        this.settings = settings;
        this.supply = supply;
        this.pools = pools;
        this.regrets = Stream.generate(Regret::new).limit(pools.size()).toArray(Regret[]::new);
    }

    void called() {
        if (++calls % (OLD_CALLS / 8) == 0 && frames == 0) {
            age();
        }
    }

    void frameEnded() {
        if (++frames % (OLD_FRAMES / 8) == 0) {
            age();
        }
    }

    void emptied(HeldBlock block) {
        block.emptySince = calls;
        block.emptyFrame = frames;
    }

    /** Notes that an empty block is needed. One that has never been used has not waited. */
    void needed(HeldBlock block) {
        if (block.emptySince > 0) {
            longestCalls = Math.max(longestCalls, calls - block.emptySince);
            longestFrames = Math.max(longestFrames, frames - block.emptyFrame);
        }
    }

    /** Before a pool takes a block for a request, gives back what the request outgrew, and what would raise the peak. */
    void makeRoom(Pool pool, long request, long block) {
        limit.regrets(pool.type, request).ifPresent(this::needed);
        Regret regret = regrets[pool.type];
        if (settings.has(Rule.REGRET) && regret.lostSize >= request && frames - regret.lostFrame <= SOON) {
            regret.lostSize = 0;
            if (++regret.times >= HABIT) {
                // Doubling means that a workload which repeats is soon left alone.
                regret.patience = 2 * Math.max(regret.patience, calls - regret.lostSince);
            }
        }
        limit.willUse(supply.bytes() - emptyBytes() + block);
        long most = limit.mostToHold();
        long mostOnAGuess = limit.mostToHoldOnAGuess();
        pool.spare(0).stream().filter(held -> held.size() < request).forEach(this::giveBack);
        for (HeldBlock held : settings.has(Rule.TRADE) ? oldestFirst() : List.<HeldBlock>of()) {
            if (supply.bytes() + block > (outOfPatience(held) ? most : mostOnAGuess)) {
                lose(held);
            }
        }
        limit.willHold(supply.bytes() + block);
    }

    private long emptyBytes() {
        return pools.stream().mapToLong(Pool::emptyBytes).sum();
    }

    /**
     * Frees blocks that have been empty for long. Once {@link LossLimit#isBuying} holds, a block must also have been
     * empty for twice the longest wait after which any block was needed again.
     */
    private void age() {
        long empty = emptyBytes();
        long margin = limit.isBuying() ? 2 : 0;
        for (HeldBlock held : empty > KEPT && settings.has(Rule.AGE) ? oldestFirst() : List.<HeldBlock>of()) {
            boolean old = frames > 0
                    ? frames - held.emptyFrame >= Math.max(OLD_FRAMES, margin * longestFrames)
                    : calls - held.emptySince >= Math.max(OLD_CALLS, margin * longestCalls) && outOfPatience(held);
            if (old && empty > KEPT) {
                empty -= held.size();
                lose(held);
            }
        }
    }

    private boolean outOfPatience(HeldBlock held) {
        return calls - held.emptySince > regrets[held.block.type()].patience;
    }

    private List<HeldBlock> oldestFirst() {
        return pools.stream()
                .flatMap(pool -> pool.spare(0).stream())
                .sorted(Comparator.comparingLong(held -> held.emptySince))
                .toList();
    }

    private void lose(HeldBlock held) {
        Regret regret = regrets[held.block.type()];
        boolean afresh = regret.lostSize == 0 || frames - regret.lostFrame > SOON;
        regret.lostSince = afresh ? held.emptySince : Math.min(regret.lostSince, held.emptySince);
        regret.lostSize = afresh ? held.size() : Math.max(regret.lostSize, held.size());
        regret.lostFrame = frames;
        giveBack(held);
    }

    private void giveBack(HeldBlock held) {
        limit.gaveBack(held);
        supply.drop(held);
    }
}
