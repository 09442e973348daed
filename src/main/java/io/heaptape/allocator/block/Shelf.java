package io.heaptape.allocator.block;

import io.heaptape.allocator.block.AdaptiveSettings.Rule;
import io.heaptape.internal.Sizes;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** When {@code adaptive} gives empty blocks back. Its only clocks are the counts of requests and of frames. */
final class Shelf {
    /** So much may stay empty for good. */
    private static final long KEPT = 32 * Sizes.MIB;

    private static final long OLD_FRAMES = 120;
    /** Stands in for {@link #OLD_FRAMES} while no frame has been reported. */
    private static final long OLD_CALLS = 1024;

    /** A block that is needed again within so many frames should have stayed. */
    private static final long SOON = 8;
    /** Fewer such mistakes may be chance, and cost little. */
    private static final int HABIT = 4;

    /** What a memory type has lately given back, and how many calls its empty blocks are safe for. */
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
    private final Regret[] regrets;
    private long calls;
    private long frames;
    private long peak;

    Shelf(AdaptiveSettings settings, BlockSupply supply, List<Pool> pools) {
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

    /** Before a pool takes a block for a request, gives back what the request outgrew, and what would raise the peak. */
    void makeRoom(Pool pool, long request, long block) {
        Regret regret = regrets[pool.type];
        if (settings.has(Rule.REGRET) && regret.lostSize >= request && frames - regret.lostFrame <= SOON) {
            regret.lostSize = 0;
            if (++regret.times >= HABIT) {
                // Doubling means that a workload which repeats is soon left alone.
                regret.patience = 2 * Math.max(regret.patience, calls - regret.lostSince);
            }
        }
        pool.spare(0).stream().filter(held -> held.size() < request).forEach(supply::drop);
        for (HeldBlock held : settings.has(Rule.TRADE) ? oldestFirst() : List.<HeldBlock>of()) {
            if (supply.bytes() + block > peak && outOfPatience(held)) {
                lose(held);
            }
        }
        peak = Math.max(peak, supply.bytes() + block);
    }

    private void age() {
        long empty = pools.stream().mapToLong(Pool::emptyBytes).sum();
        for (HeldBlock held : empty > KEPT && settings.has(Rule.AGE) ? oldestFirst() : List.<HeldBlock>of()) {
            boolean old = frames > 0
                    ? frames - held.emptyFrame >= OLD_FRAMES
                    : calls - held.emptySince >= OLD_CALLS && outOfPatience(held);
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
        supply.drop(held);
    }
}
