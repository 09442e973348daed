package io.heaptape.record.agent;

import io.heaptape.allocator.Request;
import io.heaptape.record.raw.Needs;
import io.heaptape.record.raw.ResourceKey;
import io.heaptape.record.raw.TrackedDevice;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** One {@code VkDevice} of the engine's, which any of its threads may use, and the VMA allocators on it. */
public final class DeviceState {
    /** Guarded by the session. */
    final TrackedDevice tracked;

    /** The handles of the memory that VMA's allocators hold. */
    final Set<Long> vmaMemory = new HashSet<>();

    /** The VMA allocators that are not yet destroyed. */
    final Set<VmaState> allocators = new LinkedHashSet<>();

    private final Session session;

    DeviceState(Session session, TrackedDevice tracked) {
        this.session = session;
        this.tracked = tracked;
    }

    public Session session() {
        return session;
    }

    /** Notes a call of the engine's own. */
    public void track(Consumer<TrackedDevice> call) {
        synchronized (session) {
            call.accept(tracked);
        }
    }

    /** A resource as it was created and named, as a request of size 1. */
    public Request describe(ResourceKey key) {
        synchronized (session) {
            return tracked.asCreated(key).toBuilder().name(tracked.nameOf(key)).build();
        }
    }

    /** Notes a bind that did not go through VMA. One into VMA's memory is of an allocation that is recorded already. */
    public void bound(ResourceKey key, boolean plane, Needs needs, long memory, long offset, String site) {
        synchronized (session) {
            if (!vmaMemory.contains(memory)) {
                tracked.bound(key, plane, needs, memory, offset, site);
            }
        }
    }

    boolean anyLiveInVma() {
        return allocators.stream().anyMatch(VmaState::anyLive);
    }

    /** What VMA holds now has leaked. */
    void destroyed() {
        List.copyOf(allocators).forEach(VmaState::destroyed);
    }
}
