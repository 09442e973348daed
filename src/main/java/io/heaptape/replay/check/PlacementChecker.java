package io.heaptape.replay.check;

import io.heaptape.allocator.Request;
import io.heaptape.device.Block;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.FlagNames;
import io.heaptape.device.MemoryFlags;
import io.heaptape.internal.Internal;
import io.heaptape.trace.Outcome;
import org.jspecify.annotations.Nullable;

/** Checks each placement that an allocator returns, and adds it to the layout. */
@Internal
public final class PlacementChecker {
    private final DeviceProfile profile;
    private final Layout layout;
    private final Findings violations;

    public PlacementChecker(DeviceProfile profile, Layout layout, Findings violations) {
        this.profile = profile;
        this.layout = layout;
        this.violations = violations;
    }

    /** Checks where a request was placed, and returns the harness's record of it. */
    public LiveAllocation check(long id, Request request, Block block, Outcome.Placed placed, long event) {
        LiveBlock found = layout.find(block);
        LiveBlock live = found != null ? found : new LiveBlock(block, profile, event);
        LiveAllocation allocation = new LiveAllocation(id, request, live, placed, event);
        if (found == null) {
            live.freed = true;
            report(Rule.FREED_IN_USE, allocation, "is in a block that was freed, or that the device never gave");
            layout.add(allocation, true);
            return allocation;
        }
        String typeFault = placed.type() == block.type()
                ? typeFault(request, block.type())
                : "is said to be of memory type " + placed.type() + ", and the block is of type " + block.type();
        if (typeFault != null) {
            report(Rule.WRONG_TYPE, allocation, typeFault);
        }
        if (placed.size() < request.size()) {
            report(
                    Rule.TOO_SMALL,
                    allocation,
                    "is given only " + placed.size() + " B" + vuid(request, "size-01037", "size-01049"));
        }
        if (Long.numberOfTrailingZeros(placed.offset()) < Long.numberOfTrailingZeros(request.alignment())) {
            report(
                    Rule.MISALIGNED,
                    allocation,
                    "needs alignment " + request.alignment()
                            + vuid(request, "memoryOffset-01036", "memoryOffset-01048"));
        }
        boolean inside = placed.offset() >= 0 && request.size() <= block.size() - placed.offset();
        if (!inside) {
            report(
                    Rule.OUT_OF_BOUNDS,
                    allocation,
                    "does not lie within the block's " + block.size() + " B"
                            + vuid(request, "size-01037", "size-01049"));
        }
        layout.add(allocation, !inside || !checkNeighbours(allocation));
        return allocation;
    }

    /** Checks the answer to a select. */
    public void checkSelection(Request request, int type) {
        String fault = typeFault(request, type);
        if (fault != null) {
            violations.add(Rule.WRONG_TYPE, "the selection for " + request + " " + fault);
        }
    }

    private @Nullable String typeFault(Request request, int type) {
        if (type < 0 || type >= profile.types().size()) {
            return "has memory type " + type + ", which the device lacks";
        }
        if ((request.typeBits() >>> type & 1) == 0) {
            return "has memory type " + type + ", outside its type bits 0x" + Integer.toHexString(request.typeBits())
                    + vuid(request, "memory-01035", "memory-01047");
        }
        int flags = profile.types().get(type).flags();
        if (missing(request, flags) != 0) {
            return "has memory type " + type + ", which lacks the required "
                    + FlagNames.MEMORY.describe(missing(request, flags));
        }
        if (unasked(request, flags) != 0) {
            return "has memory type " + type + ", and did not ask for "
                    + FlagNames.MEMORY.describe(unasked(request, flags));
        }
        return strayTile(request, type) ? "has memory type " + type + ", which is tile memory" : null;
    }

    private boolean strayTile(Request request, int type) {
        return request.typeBits() == Request.ANY_TYPE && profile.heapOf(type).tileMemory();
    }

    private static int missing(Request request, int flags) {
        int host = request.hostAccess() == Request.HostAccess.NONE ? 0 : MemoryFlags.HOST_VISIBLE;
        return (request.required() | host) & ~flags;
    }

    /** A driver's own type bits allow lazily allocated memory only where it is legal, so then it needs no asking. */
    private static int unasked(Request request, int flags) {
        int lazy = request.typeBits() == Request.ANY_TYPE ? MemoryFlags.LAZILY_ALLOCATED : 0;
        return flags
                & (MemoryFlags.PROTECTED | MemoryFlags.DEVICE_COHERENT_AMD | lazy)
                & ~request.required()
                & ~request.preferred();
    }

    /** Whether the device has an acceptable type that would suit an allocation better than its own. */
    public boolean isFallback(LiveAllocation allocation) {
        Request request = allocation.request;
        int own = allocation.block.freed
                ? 0
                : misfit(
                        request,
                        profile.types().get(allocation.block.block.type()).flags());
        for (int type = 0; own > 0 && type < profile.types().size(); type++) {
            int flags = profile.types().get(type).flags();
            if ((request.typeBits() >>> type & 1) != 0
                    && (missing(request, flags) | unasked(request, flags)) == 0
                    && !strayTile(request, type)
                    && misfit(request, flags) < own) {
                return true;
            }
        }
        return false;
    }

    private static int misfit(Request request, int flags) {
        return Integer.bitCount(request.preferred() & ~flags) + Integer.bitCount(request.unwanted() & flags);
    }

    /** Checks an allocation against the others in its block, and says whether it overlaps none. */
    private boolean checkNeighbours(LiveAllocation allocation) {
        LiveBlock block = allocation.block;
        block.index.seek(allocation.offset);
        LiveAllocation below = block.index.below();
        LiveAllocation above = block.index.above();
        LiveAllocation hit = overlaps(allocation, below) ? below : overlaps(allocation, above) ? above : null;
        if (hit == null && !block.strays.isEmpty()) {
            hit = block.strays.stream()
                    .filter(stray -> overlaps(allocation, stray))
                    .findFirst()
                    .orElse(null);
        }
        if (hit != null) {
            report(Rule.OVERLAP, allocation, "overlaps " + hit);
            return false;
        }
        if (below != null) {
            checkPair(allocation, below, below.end - 1, allocation.offset);
        }
        if (above != null) {
            checkPair(allocation, above, allocation.end - 1, above.offset);
        }
        checkDedication(allocation, below != null ? below : above);
        return true;
    }

    private static boolean overlaps(LiveAllocation a, @Nullable LiveAllocation b) {
        return b != null && a.offset < b.end && b.offset < a.end;
    }

    /** Checks two neighbours, given the last byte of the lower and the first of the higher. */
    private void checkPair(LiveAllocation allocation, LiveAllocation other, long lastByte, long firstByte) {
        long page = profile.limits().bufferImageGranularity();
        if (LiveBlock.mayDiffer(allocation.kind, other.kind) && lastByte / page == firstByte / page) {
            report(
                    Rule.GRANULARITY,
                    allocation,
                    "shares the page at " + (firstByte - firstByte % page) + " with " + other
                            + ", and bufferImageGranularity is " + page);
        }
        long atom = allocation.block.atom;
        if (atom > 1 && lastByte / atom == firstByte / atom) {
            report(
                    Rule.ATOM_SIZE,
                    allocation,
                    "shares the atom at " + (firstByte - firstByte % atom) + " with " + other
                            + ", and nonCoherentAtomSize is " + atom);
        }
    }

    /** An allocation that requires a block of its own is at its start, and no other comes there. */
    private void checkDedication(LiveAllocation allocation, @Nullable LiveAllocation neighbour) {
        boolean requires = allocation.request.dedicated() == Request.Dedicated.REQUIRED;
        if (neighbour != null && (requires || allocation.block.dedicated)) {
            report(
                    Rule.NOT_DEDICATED,
                    allocation,
                    "shares the block with " + neighbour + ", and one of them requires its own"
                            + vuid(requires ? allocation.request : neighbour.request, "buffer-01444", "image-01445"));
        } else if (requires && allocation.offset != 0) {
            report(
                    Rule.NOT_DEDICATED,
                    allocation,
                    "requires a block of its own, from offset 0"
                            + vuid(allocation.request, "buffer-01444", "image-01445"));
        }
        if (neighbour == null) {
            allocation.block.dedicated = requires;
        }
    }

    private void report(Rule rule, LiveAllocation allocation, String fault) {
        violations.add(rule, allocation + " of block " + allocation.block.block.id() + " " + fault);
    }

    private static String vuid(Request request, String ofBuffer, String ofImage) {
        return request.kind().isImage()
                ? " [VUID-vkBindImageMemory-" + ofImage + "]"
                : " [VUID-vkBindBufferMemory-" + ofBuffer + "]";
    }
}
