package io.heaptape.record.agent;

import io.heaptape.allocator.Request;
import io.heaptape.device.CreateInfo;
import io.heaptape.record.raw.ResourceKey;
import io.heaptape.record.raw.ResourceRequirements;
import io.heaptape.record.raw.TrackedDevice;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.lwjgl.vulkan.VK11;

/** One {@code VkDevice} of the engine's, which any of its threads may use, and the VMA allocators on it. */
public final class DeviceState {
    /** The handles of the memory that VMA's allocators hold. */
    final Set<Long> vmaMemory = new HashSet<>();

    /** The VMA allocators that are not yet destroyed. */
    final Set<VmaState> allocators = new LinkedHashSet<>();

    private final Session session;
    private final long handle;
    /** The images whose planes have requirements of their own. The engine's threads must know them at once. */
    private final Set<Long> disjoint = ConcurrentHashMap.newKeySet();

    private @Nullable TrackedDevice tracked;

    DeviceState(Session session, long handle) {
        this.session = session;
        this.handle = handle;
    }

    public Session session() {
        return session;
    }

    /** Only for the session's steps. */
    TrackedDevice tracked() {
        if (tracked == null) {
            tracked = session.tracker.device(handle);
        }
        return tracked;
    }

    /** Notes a call of the engine's own, {@linkplain Session#later later}. */
    public void track(Consumer<TrackedDevice> call) {
        session.later(() -> call.accept(tracked()));
    }

    /** Notes a new resource, given as a request of size 1. */
    public void created(ResourceKey key, Request created) {
        noteIfDisjoint(key, created);
        track(device -> device.created(key, created));
    }

    public void noteIfDisjoint(ResourceKey key, Request created) {
        if (isDisjoint(created)) {
            disjoint.add(key.handle());
        } else if (key.image()) {
            disjoint.remove(key.handle());
        }
    }

    /** Whether each plane has requirements of its own, so that asking for the image's would be invalid. */
    public static boolean isDisjoint(Request created) {
        return created.createInfo() instanceof CreateInfo.Image image
                && (image.flags() & VK11.VK_IMAGE_CREATE_DISJOINT_BIT) != 0;
    }

    public boolean isDisjoint(ResourceKey key) {
        return key.image() && disjoint.contains(key.handle());
    }

    /** A resource as it was created and named, as a request of size 1. Only for the session's steps. */
    public Request describe(ResourceKey key) {
        return tracked().asCreated(key).toBuilder().name(tracked().nameOf(key)).build();
    }

    /**
     * Notes a bind that did not go through VMA. A bind into VMA's memory is ignored, since that allocation is recorded
     * already.
     */
    public void bound(
            ResourceKey key, boolean plane, ResourceRequirements needs, long memory, long offset, String site) {
        track(device -> {
            if (!vmaMemory.contains(memory)) {
                device.bound(key, plane, needs, memory, offset, site);
            }
        });
    }

    boolean anyLiveInVma() {
        return allocators.stream().anyMatch(VmaState::anyLive);
    }

    /** What VMA holds now has leaked. */
    void destroyed() {
        List.copyOf(allocators).forEach(VmaState::destroyed);
    }
}
