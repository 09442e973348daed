package io.heaptape.record.raw;

import io.heaptape.allocator.Request;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.trace.Event;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The resources and memory of one {@code VkDevice}, by handles that may be used again. */
public final class TrackedDevice {
    private static final int MAX_PLANES = 4;

    /**
     * What is known of a {@code vkAllocateMemory} beside its type and size.
     *
     * @param dedicatedTo the resource of its {@code VkMemoryDedicatedAllocateInfo}
     * @param imported whether the memory was made elsewhere
     * @param site where in the program it was called, or empty
     */
    public record Origin(@Nullable ResourceKey dedicatedTo, boolean imported, String site) {}

    private static final class Resource {
        /** A request of size 1. */
        Request created;

        final List<Binding> bindings = new ArrayList<>(1);
        String name = "";

        Resource(Request created) {
            this.created = created;
        }
    }

    private final Tracker tracker;
    private final Map<ResourceKey, Resource> resources = new HashMap<>();
    private final Map<Long, TrackedBlock> blocks = new HashMap<>();

    /** The live resources whose memory has been freed, as long as the program has done nothing but tear down since. */
    private final Set<TrackedBlock.Bound> orphans = new LinkedHashSet<>();

    /** The newest block, if it is imported. A resource may yet fill it, and stand for it. */
    private @Nullable TrackedBlock lastImport;

    private boolean imagesMayShare;

    TrackedDevice(Tracker tracker) {
        this.tracker = tracker;
    }

    /** Notes {@code VK_NV_dedicated_allocation_image_aliasing}, with which images may share memory that is dedicated to one. */
    public void letImagesShare() {
        imagesMayShare = true;
    }

    /** Whether a handle is that of live memory. */
    public boolean hasMemory(long memory) {
        return blocks.containsKey(memory);
    }

    /** Notes a {@code vkAllocateMemory}, which has no handle if it failed. */
    public void allocated(long memory, int type, long size, Origin origin, int result) {
        DeviceProfile gpu = tracker.profile.get();
        if (type < 0 || type >= (gpu == null ? Integer.SIZE : gpu.types().size())) {
            tracker.gap(Gaps.UNKNOWN_TYPE);
        } else if (size == 0) {
            tracker.gap(Gaps.UNSIZED);
        } else if (result != 0) {
            tracker.events.accept(new Event.BlockAllocate(0, type, size < 0 ? Long.MAX_VALUE : size, result));
        } else {
            // A handle that comes again says that the earlier memory is gone.
            free(memory);
            settleImport();
            ResourceKey tie = origin.dedicatedTo;
            Object owner = tie == null || (tie.image() && imagesMayShare) ? null : resource(tie);
            TrackedBlock block = new TrackedBlock(tracker, type, bytes(size), owner, origin);
            blocks.put(memory, block);
            lastImport = origin.imported ? block : null;
        }
    }

    void settleImport() {
        if (lastImport != null) {
            lastImport.makeOpaqueIfUnused();
            lastImport = null;
        }
    }

    private static long bytes(long unsigned) {
        return unsigned < 0 ? DeviceProfile.MAX_BYTES : Math.min(unsigned, DeviceProfile.MAX_BYTES);
    }

    /** Vulkan lets memory be freed before the resources in it are destroyed. They end here. */
    public void free(long memory) {
        TrackedBlock block = blocks.remove(memory);
        if (block != null) {
            if (block.equals(lastImport)) {
                settleImport();
            }
            block.free(orphans::add);
        }
    }

    /** A negative size is {@code VK_WHOLE_SIZE}, here and in {@link #sync}. */
    public void map(long memory, long offset, long size, int result) {
        TrackedBlock block = blocks.get(memory);
        if (block != null) {
            block.map(bytes(offset), size < 0 ? Long.MAX_VALUE : size, result);
        }
    }

    public void unmap(long memory) {
        TrackedBlock block = blocks.get(memory);
        if (block != null) {
            block.unmap();
        }
    }

    /** Flushes or invalidates a range. */
    public void sync(long memory, long offset, long size, boolean flush) {
        TrackedBlock block = blocks.get(memory);
        if (block != null) {
            block.sync(bytes(offset), size < 0 ? Long.MAX_VALUE : size, flush);
        }
    }

    /** Notes a new resource, given as a request of size 1. */
    public void created(ResourceKey key, Request created) {
        Resource known = resources.get(key);
        if (known != null && known.bindings.isEmpty() && known.created.createInfo() == null) {
            // A trimmed capture may name it, as the owner of a block, before it creates it.
            known.created = created;
        } else {
            end(resources.put(key, new Resource(created)));
        }
    }

    /**
     * The record of a resource. If its creation was not seen, all that is known is whether it is a buffer or an image.
     */
    private Resource resource(ResourceKey key) {
        return resources.computeIfAbsent(
                key,
                unused -> new Resource(Request.builder(1)
                        .kind(key.image() ? Kind.UNKNOWN : Kind.BUFFER)
                        .build()));
    }

    /** A resource as it was created, as a request of size 1. */
    public Request asCreated(ResourceKey key) {
        return resource(key).created;
    }

    /** The name that the program gave a resource, or empty. */
    public String nameOf(ResourceKey key) {
        return resource(key).name;
    }

    /** Notes a bind of a resource, or of one plane of an image. */
    public void bound(
            ResourceKey key, boolean plane, ResourceRequirements needs, long memory, long offset, String site) {
        TrackedBlock block = blocks.get(memory);
        if (block == null) {
            tracker.gap(Gaps.UNKNOWN_MEMORY);
            return;
        }
        Resource resource = resource(key);
        if (resource.bindings.size() == MAX_PLANES) {
            resource.bindings.remove(0).end();
        }
        Request.Builder request = needs.addTo(resource.created)
                .size(bytes(needs.size()))
                .name(resource.name)
                .site(site);
        if (plane) {
            request.createInfo(null).imageExtras(CreateInfo.ImageExtras.NONE);
        }
        goesOn();
        resource.bindings.add(block.bind(resource, request.build(), bytes(offset)));
    }

    /** Notes that a resource is in memory that an allocator's own hooks follow. */
    public void boundElsewhere(ResourceKey key, Binding binding) {
        List<Binding> bindings = resource(key).bindings;
        bindings.clear();
        bindings.add(binding);
    }

    public List<Binding> bindingsOf(ResourceKey key) {
        return resource(key).bindings;
    }

    /** Notes a sparse bind, or a bind of a video session or the like, to some memory. */
    public void boundOpaquely(OpaqueMemory sort, long... memories) {
        tracker.gap(sort == OpaqueMemory.SPARSE ? Gaps.SPARSE : Gaps.OTHER_OBJECTS);
        for (long memory : memories) {
            TrackedBlock block = blocks.get(memory);
            if (block != null) {
                block.makeOpaque(sort);
            }
        }
    }

    public void named(ResourceKey key, String name) {
        Resource resource = resources.get(key);
        if (resource != null) {
            resource.name = name;
            resource.bindings.forEach(binding -> binding.name(name));
        }
    }

    public void memoryNamed(long memory, String name) {
        TrackedBlock block = blocks.get(memory);
        if (block != null) {
            block.name(name);
        }
    }

    public void destroy(ResourceKey key) {
        end(resources.remove(key));
    }

    private void end(@Nullable Resource resource) {
        if (resource != null) {
            for (Binding binding : resource.bindings) {
                binding.end();
                orphans.remove(binding);
            }
        }
    }

    /**
     * Notes that the program is still working, so resources whose memory it has freed so far are not leaks at teardown.
     */
    void goesOn() {
        orphans.clear();
    }

    /** What is live now has leaked. */
    void destroyed() {
        blocks.values().stream()
                .sorted(Comparator.comparingLong(TrackedBlock::id))
                .forEach(TrackedBlock::abandon);
        orphans.forEach(orphan -> tracker.leakedWithoutMemory(orphan.described()));
    }

    boolean anyLive() {
        return !blocks.isEmpty() || !orphans.isEmpty();
    }

    int largestTable() {
        return Math.max(blocks.size(), resources.size());
    }
}
