package io.heaptape.allocator.block;

import io.heaptape.internal.Sizes;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Bounds what the rules of {@code adaptive} can lose. Each rule is a bet: it stakes bytes to save device calls, or calls to
 * save bytes. No stake may be more than a small share of the peak, until the opposite loss has been paid. That is renting
 * or buying: blocks are given back and taken again until that has cost about what keeping them would.
 */
public final class LossLimit {
    /** What a device allocation is taken to cost. The ranking has it as its default. */
    public static final long CALL_COST = 256 * Sizes.KIB;

    /** The share of the peak that may be lost on one bet that has not gone wrong yet, as its divisor. */
    private static final long FIRST_STAKE = 8;

    /** The same for calls that proved needless, and for any bet once they have. */
    private static final long SMALL_STAKE = 32;

    /** How many bytes are kept for each that regret has cost. A loss that has come so often is likely to go on. */
    private static final long LEVERAGE = 8;

    private static final int REMEMBERED = 256;

    private final boolean learns;
    /** The blocks that each memory type has given back, and has not needed again. */
    private final List<Deque<HeldBlock>> givenBack;

    /** The latest requests that passed over an empty block on a tight heap. */
    private final Deque<Long> exact = new ArrayDeque<>();

    private long exactRegret;
    private long regret;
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

    /** Notes that a request needs a new block, and returns one that would have held it had it been kept. That call is regret. */
    Optional<HeldBlock> regrets(int type, long request) {
        Optional<HeldBlock> missed = givenBack.get(type).stream()
                .filter(block -> learns && block.size() >= request)
                .min(Comparator.comparingLong(HeldBlock::size));
        missed.ifPresent(givenBack.get(type)::remove);
        regret += missed.isPresent() ? CALL_COST : 0;
        return missed;
    }

    /** Whether regret has cost more than it may, so that blocks are now kept. */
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

    /** The most bytes to hold with a new block. Up to the peak they cost nothing, and regret pays for more. */
    long mostToHold() {
        long bought = isBuying() ? Math.max(peakInUse / SMALL_STAKE, LEVERAGE * (regret - peak / SMALL_STAKE)) : 0;
        return Math.max(peak, peakInUse + bought);
    }

    /** The same, where the empty blocks are only expected to be needed soon. */
    long mostToHoldOnAGuess() {
        return Math.max(mostToHold(), peakInUse + peakInUse / FIRST_STAKE);
    }

    /** Whether a request may go into a block in use though an empty one fits it better, so that the empty one stays free to go. */
    boolean allowsLooserFit(long request) {
        return request <= peak / FIRST_STAKE;
    }

    /** Whether a new block may be taken though an empty one would do, given how many bytes would be held if that one stayed too. */
    boolean allowsSecondBlock(long block, long held) {
        return isBuying() ? held <= peakInUse + peakInUse / SMALL_STAKE : block <= peak / FIRST_STAKE;
    }

    /**
     * Whether a request on a tight heap may take a block of its own size though a larger one is empty. That guards against a
     * failure, so the call is regret only if the very same request has made it before.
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

    /** How much of some spare bytes to give a block whose request has outgrown another. Each such call pays for more. */
    long headroom(long wanted) {
        long paid = outgrowing;
        outgrowing += CALL_COST;
        return Math.min(wanted, Math.max(peak / SMALL_STAKE, paid));
    }
}
