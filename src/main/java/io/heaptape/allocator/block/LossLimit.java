package io.heaptape.allocator.block;

import io.heaptape.internal.Sizes;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Limits how much the heuristics of {@code adaptive} can waste. Each one spends memory to save device allocations, or
 * the reverse, and may spend only a small share of the peak until the opposite choice has proved costly.
 *
 * <p>This is the rent-or-buy problem: empty blocks are freed and allocated again until that has cost about as much as
 * keeping them would. The cost of those repeated device allocations is called regret.
 */
public final class LossLimit {
    /** What a device allocation is taken to cost. The ranking has it as its default. */
    public static final long CALL_COST = 256 * Sizes.KIB;

    /** A heuristic that has not yet gone wrong may waste the peak divided by this. */
    private static final long FIRST_STAKE = 8;

    /**
     * The divisor of the peak that limits regret, and what any heuristic may waste once regret has passed that limit.
     */
    private static final long SMALL_STAKE = 32;

    /**
     * The bytes of empty blocks to keep for each byte of regret over the limit. A loss that has recurred so often is
     * likely to go on.
     */
    private static final long LEVERAGE = 8;

    private static final int REMEMBERED = 256;

    private final boolean learns;
    /** The blocks that each memory type has given back, and has not needed again. */
    private final List<Deque<HeldBlock>> givenBack;

    /** The latest requests that passed over an empty block on a tight heap. */
    private final Deque<Long> exact = new ArrayDeque<>();

    private long exactRegret;
    private long regret;
    /** The cost of the second blocks that guarded against nothing, since a block was last pinned. */
    private long needless;

    private long outgrowing;
    private long peak;
    private long peakInUse;

    LossLimit(int types, boolean learns) {
        this.learns = learns;
        this.givenBack =
                Stream.<Deque<HeldBlock>>generate(ArrayDeque::new).limit(types).toList();
    }

    void gaveBack(HeldBlock block) {
        Deque<HeldBlock> ofType = givenBack.get(block.block.type());
        ofType.add(block);
        if (ofType.size() > REMEMBERED) {
            ofType.remove();
        }
    }

    /**
     * Notes that a request needs a new block. If a block that was freed earlier would have held it, returns that block
     * and adds one device allocation to the regret.
     */
    Optional<HeldBlock> regrets(int type, long request) {
        Optional<HeldBlock> missed = givenBack.get(type).stream()
                .filter(block -> learns && block.size() >= request)
                .min(Comparator.comparingLong(HeldBlock::size));
        missed.ifPresent(givenBack.get(type)::remove);
        regret += missed.isPresent() ? CALL_COST : 0;
        return missed;
    }

    /** Whether regret has passed its limit, so that empty blocks are now kept rather than freed. */
    boolean isBuying() {
        return regret > peak / SMALL_STAKE;
    }

    /** Notes how many bytes the blocks in use will have, with a new one. */
    void willUse(long bytes) {
        peakInUse = Math.max(peakInUse, bytes);
    }

    /** Notes how many bytes all blocks will have. */
    void willHold(long bytes) {
        peak = Math.max(peak, bytes);
    }

    /**
     * The most bytes to keep reserved, counting a new block: the peak so far, which costs nothing, or more if regret
     * justifies it.
     */
    long mostToHold() {
        long bought = isBuying() ? Math.max(peakInUse / SMALL_STAKE, LEVERAGE * (regret - peak / SMALL_STAKE)) : 0;
        return Math.max(peak, peakInUse + bought);
    }

    /** As {@link #mostToHold}, with a further allowance for empty blocks that are only expected to be needed soon. */
    long mostToHoldOnAGuess() {
        return Math.max(mostToHold(), peakInUse + peakInUse / FIRST_STAKE);
    }

    /** Whether a request may go into a block in use though an empty one fits it better, so that the empty one stays free to go. */
    boolean allowsLooserFit(long request) {
        return request <= peak / FIRST_STAKE;
    }

    /** Whether a new block may be taken though an empty one would do, given how many bytes would be held if that one stayed too. */
    boolean allowsSecondBlock(long block, long held) {
        return needless <= peak / SMALL_STAKE
                && (isBuying() ? held <= peakInUse + peakInUse / SMALL_STAKE : block <= peak / FIRST_STAKE);
    }

    /** Notes a second block that was empty again before anything needed the block that it spared. */
    void wasNeedless() {
        needless += learns ? CALL_COST : 0;
    }

    /** Notes that a small request has kept a large one out of a block, so second blocks are worth their calls again. */
    void wasPinned() {
        needless = 0;
    }

    /**
     * Whether a request on a nearly full heap may get a block of its own size though a larger block is empty. That
     * guards against running out of memory, so it counts as regret only if a request of the same size has done so
     * before.
     */
    boolean allowsExactBlock(long request) {
        boolean again = learns && exact.remove(request);
        exact.add(request);
        if (exact.size() > REMEMBERED) {
            exact.remove();
        }
        exactRegret += again ? CALL_COST : 0;
        return !again || exactRegret <= peak / SMALL_STAKE;
    }

    /**
     * How many of the {@code wanted} spare bytes to add to a block whose request has outgrown an earlier block. Each
     * such device allocation raises the allowance for the next.
     */
    long headroom(long wanted) {
        long paid = outgrowing;
        outgrowing += CALL_COST;
        return Math.min(wanted, Math.max(peak / SMALL_STAKE, paid));
    }
}
