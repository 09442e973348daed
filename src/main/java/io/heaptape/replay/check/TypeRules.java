package io.heaptape.replay.check;

import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.MemoryFlags;
import io.heaptape.device.files.FlagNames;
import io.heaptape.replay.findings.ViolationKind;
import org.jspecify.annotations.Nullable;

/** Which memory types a request may be in, and which suit it best. */
public record TypeRules(DeviceProfile profile) {
    /** What is wrong with a type, with the end of a sentence that says so. */
    record Fault(ViolationKind violation, String text) {}

    @Nullable
    Fault fault(Request request, int type) {
        if (type < 0 || type >= profile.types().size()) {
            return fault(ViolationKind.NO_SUCH_TYPE, type, "which the device lacks");
        }
        if ((request.typeBits() >>> type & 1) == 0) {
            return fault(
                    ViolationKind.OUTSIDE_TYPE_BITS,
                    type,
                    "outside its type bits 0x" + Integer.toHexString(request.typeBits()) + BindRule.TYPE.of(request));
        }
        int flags = profile.types().get(type).flags();
        if (missing(request, flags) != 0) {
            return fault(
                    ViolationKind.LACKS_FLAG,
                    type,
                    "which lacks the required " + FlagNames.MEMORY.describe(missing(request, flags)));
        }
        if (unasked(request, flags) != 0) {
            return fault(
                    ViolationKind.SPECIAL_TYPE,
                    type,
                    "and did not ask for " + FlagNames.MEMORY.describe(unasked(request, flags)));
        }
        boolean strayTile =
                request.typeBits() == Request.ANY_TYPE && profile.heapOf(type).tileMemory();
        return strayTile ? fault(ViolationKind.SPECIAL_TYPE, type, "which is tile memory") : null;
    }

    private static Fault fault(ViolationKind violation, int type, String why) {
        return new Fault(violation, "has memory type " + type + ", " + why);
    }

    private static int missing(Request request, int flags) {
        int host = request.hostAccess() == Request.HostAccess.NONE ? 0 : MemoryFlags.HOST_VISIBLE;
        return (request.required() | host) & ~flags;
    }

    /**
     * The special flags of a memory type that a request did not ask for. Lazily allocated memory needs no asking if the
     * type bits are a driver's, since those allow it only where it is legal.
     */
    private static int unasked(Request request, int flags) {
        int lazy = request.typeBits() == Request.ANY_TYPE ? MemoryFlags.LAZILY_ALLOCATED : 0;
        int asked = request.required() | request.preferred();
        int coherent = (asked & MemoryFlags.DEVICE_UNCACHED_AMD) == 0 ? MemoryFlags.DEVICE_COHERENT_AMD : 0;
        return flags & (MemoryFlags.PROTECTED | coherent | lazy) & ~asked;
    }

    /** Whether there is an acceptable type that would suit a request better. Tile memory is better for none. */
    public boolean isFallback(LiveAllocation allocation) {
        return betterType(allocation) >= 0;
    }

    /** The first of the types that would suit it best, if they suit it better than its own; otherwise -1. */
    public int betterType(LiveAllocation allocation) {
        Request request = allocation.request;
        int misfit = allocation.block.freed ? 0 : misfit(request, allocation.block.flags);
        int best = -1;
        for (int type = 0; misfit > 0 && type < profile.types().size(); type++) {
            int flags = profile.types().get(type).flags();
            if ((request.typeBits() >>> type & 1) != 0
                    && (missing(request, flags) | unasked(request, flags)) == 0
                    && !profile.heapOf(type).tileMemory()
                    && misfit(request, flags) < misfit) {
                misfit = misfit(request, flags);
                best = type;
            }
        }
        return best;
    }

    private static int misfit(Request request, int flags) {
        return Integer.bitCount(request.preferred() & ~flags) + Integer.bitCount(request.unwanted() & flags);
    }
}
