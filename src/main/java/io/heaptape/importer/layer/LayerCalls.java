package io.heaptape.importer.layer;

import com.carrotsearch.hppc.LongObjectHashMap;
import io.heaptape.allocator.Request;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.record.raw.GpuIdentity;
import io.heaptape.record.raw.OpaqueMemory;
import io.heaptape.record.raw.ResourceKey;
import io.heaptape.record.raw.ResourceRequirements;
import io.heaptape.record.raw.Swapchains;
import io.heaptape.record.raw.TrackedDevice;
import io.heaptape.record.raw.Tracker;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.Op;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Decodes the records of one process into a trace for each GPU, in memory that grows only with what is live. */
public final class LayerCalls {
    private static final int MAX_DEVICES = 1024;
    private static final int MAX_LIVE = 1 << 21;
    private static final int NAME_OF_MEMORY = 2;

    /** Takes a trace of raw binds, which lack their intent. */
    public interface Output {
        void write(Event event, long thread, long micros);

        /** Ends the trace, and tells whether any of its binds overlap. */
        void finish(Ending ending, boolean overlaps);
    }

    /** Where the traces go. */
    public interface Outputs {
        /** The output of a trace, or null if it is not wanted. */
        @Nullable
        Output begin(Header header, boolean ofJvm);
    }

    private record Device(LayerGpu gpu, TrackedDevice tracked) {}

    final RawCall call = new RawCall();

    private final Outputs outputs;
    private final CallSites sites;
    private final List<LayerGpu> gpus = new ArrayList<>();
    private final LongObjectHashMap<Device> devices = new LongObjectHashMap<>();
    private String program = "";
    private boolean ofJvm;

    /** A device that is not known is one that a forked process has from its parent. */
    boolean usedParentsDevice;

    public LayerCalls(Symbolizer symbolizer, Outputs outputs) {
        this.sites = new CallSites(symbolizer);
        this.outputs = outputs;
    }

    /** Takes the record that {@link #call} holds. */
    void take() {
        LayerOp op = LayerOp.of(call.op);
        Device device = devices.get(call.device);
        if (op == LayerOp.PROCESS) {
            program = call.text;
            ofJvm = call.flag(1);
        } else if (op == LayerOp.MODULE) {
            sites.loaded(
                    call.number(0),
                    call.number(1),
                    call.number(2),
                    new Symbolizer.Binary(call.text, (int) Math.min(call.size(3), 1 << 16), call.number(4)));
        } else if (op == LayerOp.DEVICE) {
            addDevice();
        } else if (device == null) {
            usedParentsDevice |= op != LayerOp.UNKNOWN;
        } else {
            take(op, device.gpu, device.tracked);
            if (device.gpu.tracker.largestTable(device.tracked) > MAX_LIVE) {
                throw new IllegalArgumentException(
                        "a device has more than " + MAX_LIVE + " resources or blocks at once");
            }
        }
    }

    private void addDevice() {
        DeviceProfile profile = LayerGpu.profile(call);
        GpuIdentity identity = LayerGpu.identity(call, profile);
        LayerGpu gpu = gpus.stream()
                .filter(known -> known.identities.stream().allMatch(identity::isSameGpu))
                .findFirst()
                .orElseGet(() -> {
                    gpus.add(new LayerGpu(
                            profile,
                            call,
                            its -> outputs.begin(new Header("layer", program, its, "", "", false), ofJvm)));
                    return gpus.get(gpus.size() - 1);
                });
        if (gpu.identities.size() < MAX_DEVICES) {
            gpu.identities.add(identity);
        }
        TrackedDevice tracked = gpu.tracker.device(call.device);
        if (call.flag(4)) {
            tracked.letImagesShare();
        }
        devices.put(call.device, new Device(gpu, tracked));
        if (Math.max(devices.size(), gpus.size()) > MAX_DEVICES) {
            throw new IllegalArgumentException("there are more than " + MAX_DEVICES + " devices");
        }
    }

    /** A record that only a newer layer knows is passed over. */
    private void take(LayerOp op, LayerGpu gpu, TrackedDevice device) {
        Tracker tracker = gpu.tracker;
        switch (op) {
            case DEVICE_DESTROY -> {
                tracker.deviceDestroyed(call.device);
                devices.remove(call.device);
            }
            case ALLOCATE -> allocate(device);
            case FREE -> device.free(call.number(0));
            case MAP -> device.map(call.number(0), call.number(2), call.number(3), Math.min(0, call.bits(1)));
            case UNMAP -> device.unmap(call.number(0));
            case SYNC -> device.sync(call.number(0), call.number(2), call.number(3), call.flag(1));
            case BUFFER -> device.created(new ResourceKey(call.number(0), false), buffer());
            case IMAGE -> device.created(new ResourceKey(call.number(0), true), image());
            case DESTROY -> device.destroy(key());
            case BIND ->
                device.bound(
                        key(),
                        call.flag(2),
                        new ResourceRequirements(
                                call.number(5),
                                call.bytes(6),
                                call.bits(7),
                                ResourceRequirements.dedication(call.flag(8), call.flag(9))),
                        call.number(3),
                        call.number(4),
                        site(10));
            case NAME -> {
                if (call.number(1) == NAME_OF_MEMORY) {
                    device.memoryNamed(call.number(0), call.text);
                } else {
                    device.named(key(), call.text);
                }
            }
            case PRESENT ->
                tracker.presented(
                        LongStream.of(call.from(0)).mapToObj(this::swapchain).toList());
            case FRAME_END -> tracker.frameSignalled();
            case LABEL -> gpu.write(new Event.Note(Op.MARK, call.text));
            case OTHER_BIND ->
                device.boundOpaquely(call.flag(0) ? OpaqueMemory.SPARSE : OpaqueMemory.OTHER_OBJECTS, call.from(1));
            case SWAPCHAIN ->
                tracker.swapchains.created(
                        swapchain(call.number(0)),
                        call.number(1),
                        new Swapchains.Images(call.bits(2), call.bits(3), call.bits(4), call.bits(5), call.bits(6)));
            case SWAPCHAIN_DESTROY -> tracker.swapchains.destroyed(swapchain(call.number(0)));
            case HEAP_USAGE ->
                tracker.sampled(gpu.profile, call.micros, call.flag(0), ofHeaps(gpu, 1), ofHeaps(gpu, 2));
            default -> {}
        }
    }

    private ResourceKey key() {
        return new ResourceKey(call.number(0), call.flag(1));
    }

    private Swapchains.Key swapchain(long handle) {
        return new Swapchains.Key(call.device, handle);
    }

    private long[] ofHeaps(LayerGpu gpu, int first) {
        return IntStream.range(0, gpu.profile.heaps().size())
                .mapToLong(heap -> call.bytes(first + 2 * heap))
                .toArray();
    }

    /** The call site of the return addresses that end a record, if it has any. */
    private String site(int first) {
        return call.count() > first ? sites.of(call.from(first)) : "";
    }

    private void allocate(TrackedDevice device) {
        int result = Math.min(0, call.bits(1));
        int type = call.bits(2);
        ResourceKey tie =
                call.flag(4) || call.flag(5) ? new ResourceKey(call.number(call.flag(4) ? 4 : 5), !call.flag(4)) : null;
        device.allocated(
                call.number(0), type, call.number(3), new TrackedDevice.Origin(tie, call.flag(6), site(7)), result);
    }

    private Request buffer() {
        return Request.builder(1)
                .usage(call.size(1))
                .createInfo(new CreateInfo.Buffer(call.size(3), call.bits(2)))
                .build();
    }

    private Request image() {
        Kind kind = call.number(3) == 0 ? Kind.OPTIMAL_IMAGE : call.number(3) == 1 ? Kind.LINEAR_IMAGE : Kind.UNKNOWN;
        return Request.builder(1)
                .kind(kind)
                .usage(call.size(1))
                .createInfo(new CreateInfo.Image(
                        call.bits(4),
                        call.bits(5),
                        call.bits(6),
                        call.bits(7),
                        call.bits(8),
                        call.bits(9),
                        call.bits(10),
                        call.bits(11),
                        call.bits(2)))
                .imageExtras(new CreateInfo.ImageExtras(
                        LongStream.of(call.from(15))
                                .mapToObj(format -> (int) format)
                                .toList(),
                        call.bits(13),
                        call.bits(14),
                        call.flag(12)))
                .build();
    }

    /** Sets a mark in every trace. */
    public void mark(String name) {
        gpus.forEach(gpu -> gpu.write(new Event.Note(Op.MARK, name)));
    }

    /**
     * Ends every trace.
     *
     * @param whole whether the records went on to the program's end, so that what is live then may have leaked
     * @param remarksIfRunning for a trace whose device is still there
     */
    void finish(List<String> gaps, boolean whole, List<String> remarksIfRunning) {
        gpus.forEach(gpu -> gpu.finish(gaps, whole, remarksIfRunning));
    }
}
