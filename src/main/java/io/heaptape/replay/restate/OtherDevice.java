package io.heaptape.replay.restate;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.base.CustomPools;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.MemoryFlags;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Restates requests that were recorded on one device for another. */
public final class OtherDevice implements Restater {
    private final @Nullable DeviceProfile captured;
    private final DeviceProfile target;
    private final boolean otherTypes;
    private final boolean raisesAlignments;
    private final boolean keepsSizes;

    /** {@code keepsSizes} is false where a later step gives the device's own requirements. */
    public OtherDevice(@Nullable DeviceProfile captured, DeviceProfile target, boolean keepsSizes) {
        this.captured = captured;
        this.target = target;
        this.keepsSizes = keepsSizes;
        this.otherTypes = !sameTypes(captured, target);
        this.raisesAlignments = !target.leastAlignments().isEmpty() && !target.equals(captured);
    }

    /**
     * Whether memory type indexes mean the same on both devices. For a trace that names no device, they are assumed to.
     */
    public static boolean sameTypes(@Nullable DeviceProfile captured, DeviceProfile target) {
        return captured == null || captured.types().equals(target.types());
    }

    /** Whether placements that kept to the rules on the capture device are held to no stricter ones on another. */
    public static boolean sameLimits(@Nullable DeviceProfile captured, DeviceProfile target) {
        return captured == null
                || (captured.limits().bufferImageGranularity()
                                == target.limits().bufferImageGranularity()
                        && captured.limits().nonCoherentAtomSize()
                                == target.limits().nonCoherentAtomSize()
                        && captured.limits().maxMemoryAllocationCount()
                                == target.limits().maxMemoryAllocationCount()
                        && IntStream.range(
                                        0,
                                        Math.min(
                                                captured.heaps().size(),
                                                target.heaps().size()))
                                .allMatch(heap -> captured.heaps().get(heap).size()
                                        <= target.heaps().get(heap).size()));
    }

    /** If the memory types differ, clears the pool's type, so that its requests choose one. */
    @Override
    public CustomPools.Pool pool(CustomPools.Pool pool) {
        return otherTypes
                ? new CustomPools.Pool(
                        pool.id(), -1, pool.flags(), pool.blockSize(), pool.minBlocks(), pool.maxBlocks())
                : pool;
    }

    @Override
    public Optional<String> note() {
        return captured == null || captured.equals(target) || !keepsSizes
                ? Optional.empty()
                : Optional.of("Sizes and alignments are as recorded on " + captured.name()
                        + "; another GPU would pad images differently.");
    }

    @Override
    public Request intent(Request request) {
        if (!raisesAlignments && (!otherTypes || request.typeBits() == Request.ANY_TYPE)) {
            return request;
        }
        Request.Builder moved = request.toBuilder();
        if (raisesAlignments) {
            moved.alignment(
                    Math.max(request.alignment(), target.leastAlignments().getOrDefault(request.kind(), 1L)));
        }
        if (otherTypes && captured != null) {
            moved.typeBits(Request.ANY_TYPE);
            // A request with type bits and no flags is taken to want the flags that set those memory types apart.
            if ((request.required() | request.preferred() | request.unwanted()) == 0) {
                int apart = commonFlags(captured, request.typeBits()) & ~commonFlags(captured, Request.ANY_TYPE);
                moved.required(apart & MemoryFlags.HOST_VISIBLE).preferred(apart & ~MemoryFlags.HOST_VISIBLE);
            }
        }
        return moved.build();
    }

    /** The flags that every memory type within some type bits has; none if there is no such type. */
    private static int commonFlags(DeviceProfile profile, int typeBits) {
        return IntStream.range(0, profile.types().size())
                .filter(type -> (typeBits >>> type & 1) != 0)
                .map(type -> profile.types().get(type).flags())
                .reduce((a, b) -> a & b)
                .orElse(0);
    }
}
