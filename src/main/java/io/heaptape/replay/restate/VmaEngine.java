package io.heaptape.replay.restate;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.VmaParameters;
import io.heaptape.allocator.base.CustomPools;
import io.heaptape.allocator.vma.VmaIntent;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.files.Gpu;
import io.heaptape.internal.Words;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What an engine that used VMA would have done, going by the parameters and pools in its trace. */
public final class VmaEngine implements Restater {
    private final boolean otherTypes;
    private final boolean vmaChooses;
    private final boolean integrated;
    private final boolean keepsPools;
    private final Set<Long> poolsOfOneKind = new HashSet<>();
    private long pools;

    /** {@code keepsPools} says whether the allocator is one that goes by the engine's own parameters and pools. */
    public VmaEngine(@Nullable DeviceProfile captured, Gpu gpu, boolean keepsPools) {
        this.otherTypes = !OtherDevice.sameTypes(captured, gpu.profile());
        this.vmaChooses = keepsPools && !gpu.profile().equals(captured);
        this.integrated = gpu.integrated();
        this.keepsPools = keepsPools;
    }

    @Override
    public Request intent(Request request) {
        VmaParameters given = request.vma();
        if (given == null) {
            return request;
        }
        // On the capture device's memory types, a request in a pool keeps its intent: the pool's type decides.
        Request stated =
                vmaChooses && (otherTypes || given.pool() == 0) ? VmaIntent.restated(request, integrated) : request;
        return otherTypes ? VmaIntent.withStatedHostAccess(stated) : stated;
    }

    @Override
    public CustomPools.Pool pool(CustomPools.Pool pool) {
        pools++;
        if (pool.holdsOneKind()) {
            poolsOfOneKind.add(pool.id());
        }
        return pool;
    }

    @Override
    public @Nullable Request secondTry(Request refused) {
        return VmaIntent.isTentative(refused) ? VmaIntent.insisting(refused) : null;
    }

    @Override
    public boolean mapIsOptional(Request request) {
        return VmaIntent.mapsOnlyIfItCan(request);
    }

    /** Whether two requests are of a pool that the engine said holds only linear resources, or none. */
    public boolean promisedAlike(Request a, Request b) {
        return a.vma() != null
                && b.vma() != null
                && a.vma().pool() == b.vma().pool()
                && poolsOfOneKind.contains(a.vma().pool());
    }

    @Override
    public Optional<String> note() {
        return Optional.of("The engine keeps " + Words.count(pools, "custom pool")
                        + " apart. Only vma and recorded pay for that.")
                .filter(unused -> pools > 0 && !keepsPools);
    }
}
