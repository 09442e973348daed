package io.heaptape.allocator.block;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.config.Strategy;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.MemoryFlags;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import java.util.List;
import java.util.function.Predicate;

/**
 * How a {@link BlockAllocator} takes and keeps blocks.
 *
 * @param exactSize the size of every block of a fixed pool, or 0 when blocks may be larger or smaller at need
 * @param minBlocks blocks that a pool starts with and always keeps
 * @param maxEmptyBytes how much a pool may keep in empty blocks
 * @param usualBlock the size that blocks stay within, unless a request is larger
 * @param ownBlock the requests that should have a block to themselves
 */
public record BlockSettings(
        BlockPolicy policy,
        long exactSize,
        long minBlocks,
        long maxBlocks,
        long maxEmptyBytes,
        long usualBlock,
        Predicate<Request> ownBlock) {
    static final double SNUG = 0.25;

    private static final double GROWTH = 0.125;
    private static final long MIN_BLOCK = Sizes.MIB;
    private static final long MAX_BLOCK = 64 * Sizes.MIB;

    /** Drivers hand out device memory in pages of up to this size, so an odd-sized block would waste the rest. */
    static final long DRIVER_PAGE = 64 * Sizes.KIB;

    public static final List<Strategy.Setting> OPTIONS = List.of(
            new Strategy.Setting("block", "", "one size for all blocks, in place of the next four"),
            new Strategy.Setting(
                    "growth", Double.toString(GROWTH), "a new block is this share of its type's blocks so far"),
            new Strategy.Setting("min-block", Sizes.exact(MIN_BLOCK), "the smallest new block"),
            new Strategy.Setting(
                    "max-block", Sizes.exact(MAX_BLOCK), "the largest new block, unless its request is larger"),
            new Strategy.Setting(
                    "snug",
                    Double.toString(SNUG),
                    "a request above this share of a new block gets one of its own size; 1 is never"),
            new Strategy.Setting(
                    "policy",
                    "",
                    "in place of the five above, steps joined by +: none, fixed:SIZE, expand:FACTOR, pages:PAGE:MINIMUM, at-most:SIZE, snug:FACTOR, double:SIZE:SHARE:REQUESTS"),
            new Strategy.Setting("min-blocks", "0", "blocks taken at a type's first use, and always kept"),
            new Strategy.Setting("max-blocks", "", "the most blocks of a type; with block, a fixed pool"),
            new Strategy.Setting("max-empty", "", "the most bytes of a type to keep in empty blocks"),
            new Strategy.Setting("dedicated", "", "requests of this size or more get a block of their own"),
            new Strategy.Setting("dedicated-mappable", "false", "so do requests for host-visible memory"));

    public static BlockSettings read(Fields options) {
        long minBlocks = options.has("min-blocks") ? options.between("min-blocks", 0, 4096) : 0;
        long maxBlocks = options.has("max-blocks")
                ? options.between("max-blocks", Math.max(1, minBlocks), 0xffffffffL)
                : Long.MAX_VALUE;
        long dedicated = options.number("dedicated", Long.MAX_VALUE);
        boolean mappable = options.flag("dedicated-mappable");
        BlockPolicy policy = policy(options);
        return new BlockSettings(
                policy,
                options.has("max-blocks") ? size(options, "block", 0) : 0,
                minBlocks,
                maxBlocks,
                options.number("max-empty", Long.MAX_VALUE),
                size(options, "max-block", Math.max(MAX_BLOCK, policy.blockSize(1, DeviceProfile.MAX_BYTES, 1))),
                request -> request.size() >= dedicated
                        || (mappable && (request.wanted() & MemoryFlags.HOST_VISIBLE) != 0));
    }

    /**
     * Whether a block is far larger than the usual size: at least 8 times, or over twice if it also takes more than a
     * quarter of its heap.
     */
    boolean isOutsize(long blockSize, long heapSize) {
        return blockSize >= 8 * usualBlock || (blockSize > 2 * usualBlock && isMuchOf(blockSize, heapSize));
    }

    static boolean isMuchOf(long blockSize, long heapSize) {
        return blockSize > heapSize / 4;
    }

    private static BlockPolicy policy(Fields options) {
        if (options.has("policy")) {
            refuseBeside(options, "policy", "block", "growth", "min-block", "max-block", "snug");
            return BlockPolicy.parse(String.join("+", options.texts("policy")), options.place("policy"));
        }
        if (options.has("block")) {
            refuseBeside(options, "block", "growth", "min-block", "max-block", "snug");
            return new BlockPolicy(List.of(BlockPolicy.fixed(size(options, "block", 0))));
        }
        // If only one of min-block and max-block is given, the other's default is adjusted so that they do not
        // conflict.
        long most = size(options, "max-block", Math.max(MAX_BLOCK, size(options, "min-block", 0)));
        long least = size(options, "min-block", Math.min(MIN_BLOCK, most));
        if (least > most) {
            throw options.error("min-block", "is larger than max-block");
        }
        return new BlockPolicy(List.of(
                BlockPolicy.expand(options.factor("growth", GROWTH)),
                BlockPolicy.atMost(most),
                BlockPolicy.snug(options.factor("snug", SNUG)),
                BlockPolicy.pages(Math.min(DRIVER_PAGE, Long.lowestOneBit(least)), least),
                BlockPolicy.atMost(most)));
    }

    private static void refuseBeside(Fields options, String given, String... others) {
        for (String other : others) {
            if (options.has(other)) {
                throw options.error(
                        other,
                        "cannot be used with " + Words.quote(given) + ", which sets the size of blocks by itself");
            }
        }
    }

    static long size(Fields options, String key, long fallback) {
        return options.has(key) ? options.between(key, 1, DeviceProfile.MAX_BYTES) : fallback;
    }
}
