package io.heaptape.record.raw;

import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.record.intent.IntentRule;
import io.heaptape.trace.Abandoned;
import io.heaptape.trace.DriverMemory;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Turns the raw Vulkan calls on one GPU into one trace. The agent, the layer's reader and the importer of
 * GFXReconstruct only decode calls and hand them here. Its allocations lack their intent, which {@link IntentRule}
 * adds. Not thread-safe.
 */
public final class Tracker {
    public final Ids ids = new Ids();
    public final Swapchains swapchains;

    final Consumer<Event> events;
    final Supplier<@Nullable DeviceProfile> profile;

    /** The bytes of live blocks, by memory type. */
    final long[] reserved = new long[Integer.SIZE];

    private final Map<Long, TrackedDevice> devices = new LinkedHashMap<>();
    private final FrameCounter frames = new FrameCounter();
    private final DriverLog driver = new DriverLog();
    private final Set<String> gaps = new HashSet<>();
    private final List<Long> leaked = new ArrayList<>();
    private final AbandonedList abandoned = new AbandonedList();
    boolean overlaps;

    /** Starts a trace. {@code profile} gives the GPU, as far as it is known yet. */
    public Tracker(Consumer<Event> events, Supplier<@Nullable DeviceProfile> profile) {
        this.events = events;
        this.profile = profile;
        this.swapchains = new Swapchains(frames, driver);
    }

    /** What is tracked for a {@code VkDevice}. */
    public TrackedDevice device(long handle) {
        return devices.computeIfAbsent(handle, unused -> new TrackedDevice(this));
    }

    public Collection<TrackedDevice> devices() {
        return devices.values();
    }

    /** Forgets a {@code VkDevice}, whose handles may come again. What was live on it has leaked. */
    public void deviceDestroyed(long handle) {
        TrackedDevice device = devices.remove(handle);
        if (device != null) {
            device.destroyed();
        }
        swapchains.deviceDestroyed(handle);
    }

    /** Notes an allocation that has outlived its device or allocator. */
    public void leaked(long id) {
        leaked.add(id);
    }

    /** Notes a block that has outlived its device, and how many of its bytes leaked allocations hold. */
    public void leakedBlock(long size, long held, String name, String site) {
        if (held < size) {
            Request.Builder block = Request.builder(size - held).kind(Kind.UNKNOWN);
            abandoned.add(
                    held == 0 ? Abandoned.Sort.BLOCK : Abandoned.Sort.REST_OF_BLOCK,
                    (held == 0 ? block.name(name).site(site) : block).build());
        }
    }

    void leakedWithoutMemory(Request resource) {
        abandoned.add(Abandoned.Sort.RESOURCE, resource);
    }

    /** Notes a present, to those of its swapchains that the recorder could read. */
    public void presented(List<Swapchains.Key> to) {
        endFrameIf(swapchains.presented(to));
    }

    /** Notes another sign of a frame's end: a frame boundary, or a new frame index for VMA. */
    public void frameSignalled() {
        endFrameIf(frames.signalled());
    }

    private void endFrameIf(boolean ended) {
        if (ended) {
            for (TrackedDevice device : devices.values()) {
                device.settleImport();
                device.goesOn();
            }
            events.accept(new Event.Frame());
        }
    }

    /** Marks, the first time, something that the trace cannot hold. */
    public void gap(String what) {
        if (gaps.add(what)) {
            events.accept(new Event.Note(Op.GAP, what));
        }
    }

    /** Notes what {@code VK_EXT_memory_budget} says of each heap of a GPU. */
    public void sampled(DeviceProfile gpu, long micros, boolean afterFailure, long[] usage, long[] budget) {
        long[] blocks = new long[usage.length];
        for (int type = 0; type < gpu.types().size(); type++) {
            int heap = gpu.types().get(type).heap();
            blocks[heap] = Math.min(blocks[heap] + Math.max(0, reserved[type]), DeviceProfile.MAX_BYTES);
        }
        driver.add(new DriverMemory.Sample(
                micros,
                frames.frames(),
                afterFailure,
                IntStream.range(0, usage.length)
                        .mapToObj(heap -> new DriverMemory.Heap(usage[heap], budget[heap], blocks[heap]))
                        .toList()));
    }

    /** Whether any allocation was bound over another, so that the two are yet to be joined. */
    public boolean hasOverlaps() {
        return overlaps;
    }

    /** The most blocks, resources or swapchains that are live in one table. */
    public int largestTable(TrackedDevice device) {
        return Math.max(device.largestTable(), swapchains.count());
    }

    /** How the trace ends if the calls stop here. {@code moreLive} tells of memory that is not tracked here. */
    public Ending ending(boolean moreLive) {
        boolean running = moreLive || devices.values().stream().anyMatch(TrackedDevice::anyLive);
        return new Ending(
                running, running ? List.copyOf(leaked) : List.of(), abandoned.list(), driver.memory(), List.of());
    }
}
