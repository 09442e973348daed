package io.heaptape.allocator;

import io.heaptape.device.DeviceProfile;
import io.heaptape.device.MemoryFlags;
import io.heaptape.device.files.FlagNames;
import java.util.stream.IntStream;

/** The choice of a memory type for a request. */
public final class TypeSelection {
    /** Memory with these flags is slow, scarce or needs a device feature, so it is used only on request. */
    private static final int ON_REQUEST =
            MemoryFlags.PROTECTED | MemoryFlags.LAZILY_ALLOCATED | MemoryFlags.DEVICE_COHERENT_AMD;

    private final String device;
    private final int[] flags;
    /**
     * All but tile memory, whose blocks alias each other. That is only for a request whose type bits allow no other.
     */
    private final int ordinaryTypes;

    public TypeSelection(DeviceProfile profile) {
        device = profile.name();
        flags = profile.types().stream()
                .mapToInt(DeviceProfile.MemoryType::flags)
                .toArray();
        ordinaryTypes = IntStream.range(0, flags.length)
                .filter(type -> !profile.heapOf(type).tileMemory())
                .map(type -> 1 << type)
                .sum();
    }

    /**
     * The best type: of the acceptable ones, that which misses the fewest preferred flags and has the fewest unwanted
     * ones, counted together. The lowest index wins a tie.
     *
     * @throws AllocationException if no type is acceptable
     */
    public int best(Request request) {
        int type = next(request, 0);
        if (type < 0) {
            String allowed = request.typeBits() == Request.ANY_TYPE
                    ? ""
                    : " within type bits 0x" + Integer.toHexString(request.typeBits());
            throw new AllocationException(
                    AllocationException.Reason.NO_SUCH_TYPE,
                    device + " has no memory type" + allowed + " for a request that requires "
                            + FlagNames.MEMORY.describe(required(request)));
        }
        return type;
    }

    /** The best type that is not among the bits of those already tried, or -1. */
    public int next(Request request, int tried) {
        int required = required(request);
        int asked = required | request.preferred();
        // Uncached memory is always device-coherent too.
        int implied = (asked & MemoryFlags.DEVICE_UNCACHED_AMD) == 0 ? 0 : MemoryFlags.DEVICE_COHERENT_AMD;
        int barred = ON_REQUEST & ~(asked | implied);
        int best = -1;
        int bestCost = Integer.MAX_VALUE;
        int allowed =
                (request.typeBits() & ordinaryTypes) != 0 ? request.typeBits() & ordinaryTypes : request.typeBits();
        int candidates = allowed & ~tried & (-1 >>> (32 - flags.length));
        for (; candidates != 0 && bestCost > 0; candidates &= candidates - 1) {
            int type = Integer.numberOfTrailingZeros(candidates);
            int has = flags[type];
            int cost = Integer.bitCount(request.preferred() & ~has) + Integer.bitCount(request.unwanted() & has);
            if ((has & required) == required && (has & barred) == 0 && cost < bestCost) {
                best = type;
                bestCost = cost;
            }
        }
        return best;
    }

    private static int required(Request request) {
        return request.required() | (request.hostAccess() == Request.HostAccess.NONE ? 0 : MemoryFlags.HOST_VISIBLE);
    }
}
