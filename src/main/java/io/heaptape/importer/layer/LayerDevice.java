package io.heaptape.importer.layer;

import io.heaptape.allocator.Request;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.Kind;
import io.heaptape.record.raw.Bindings;
import io.heaptape.record.raw.IntentRule;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The resources and memory of one {@code VkDevice}, by handles that may be used again. */
final class LayerDevice {
    private static final int MAX_LIVE = 1 << 21;
    private static final int EXTRAS_FROM = 15;

    private record Key(long handle, boolean image) {}

    private static final class Resource {
        final List<Bindings.Bound> planes = new ArrayList<>(1);
        Request created;

        Resource(Request.Builder created) {
            this.created = created.build();
        }
    }

    final LayerGpu gpu;
    final Bindings bindings;
    private final boolean imagesMayShare;
    private final Map<Key, Resource> resources = new HashMap<>();

    /** With an extension of NVIDIA's, images may share memory that is dedicated to one. */
    LayerDevice(LayerGpu gpu, boolean imagesMayShare) {
        this.gpu = gpu;
        this.imagesMayShare = imagesMayShare;
        // An event cannot wait to see whether its memory will be mapped, so any that can be is taken to be.
        this.bindings = new Bindings(
                event -> gpu.write(IntentRule.apply(event, gpu.profile, id -> true)),
                () -> gpu.profile,
                gpu.ids,
                id -> {});
    }

    /** Takes a record of this device. One that only a newer layer knows is passed over. */
    void take(RawCall call) {
        switch (LayerOp.of(call.op)) {
            case ALLOCATE -> allocate(call);
            case FREE -> bindings.free(call.number(0));
            case MAP -> bindings.map(call.number(0), call.bytes(2), call.size(3), Math.min(0, call.bits(1)));
            case UNMAP -> bindings.unmap(call.number(0));
            case SYNC -> bindings.sync(call.number(0), call.bytes(2), call.size(3), call.flag(1));
            case BUFFER ->
                create(
                        new Key(call.number(0), false),
                        Request.builder(1)
                                .usage(call.size(1))
                                .createInfo(new CreateInfo.Buffer(call.size(3), call.bits(2))));
            case IMAGE -> create(new Key(call.number(0), true), image(call));
            case DESTROY -> end(resources.remove(key(call)));
            case BIND -> bind(call);
            case NAME -> name(resources.get(key(call)), call.text);
            case PRESENT -> gpu.landmarks.frame(true);
            case LABEL -> gpu.write(new Event.Note(Op.MARK, call.text));
            case OTHER_BIND -> gpu.landmarks.gap(call.flag(0) ? Bindings.SPARSE : Bindings.OTHER_OBJECTS);
            default -> {}
        }
    }

    private static Key key(RawCall call) {
        return new Key(call.number(0), call.flag(1));
    }

    private void allocate(RawCall call) {
        int result = Math.min(0, call.bits(1));
        int type = call.bits(2);
        if (type < 0 || type >= gpu.profile.types().size()) {
            gpu.landmarks.gap("memory of a type that the device lacks is left out");
        } else if (call.bytes(3) == 0) {
            gpu.landmarks.gap(Bindings.UNSIZED);
        } else {
            Resource tie = call.flag(4)
                    ? resources.get(new Key(call.number(4), false))
                    : imagesMayShare ? null : resources.get(new Key(call.number(5), true));
            // A handle that comes again says that the earlier memory is gone.
            bindings.free(call.number(0));
            bindings.allocate(
                    call.number(0),
                    type,
                    result == 0 ? call.bytes(3) : call.size(3),
                    new Bindings.Origin(tie, call.flag(6)),
                    result);
            requireFew(bindings.memoryCount());
        }
    }

    private static void requireFew(int live) {
        if (live > MAX_LIVE) {
            throw new IllegalArgumentException("a device has more than " + MAX_LIVE + " resources or blocks at once");
        }
    }

    private static Request.Builder image(RawCall call) {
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
                        IntStream.range(EXTRAS_FROM, call.count())
                                .mapToObj(call::bits)
                                .toList(),
                        call.bits(13),
                        call.bits(14),
                        call.flag(12)));
    }

    private void create(Key key, Request.Builder created) {
        end(resources.put(key, new Resource(created)));
        requireFew(resources.size());
    }

    private void end(@Nullable Resource resource) {
        if (resource != null) {
            resource.planes.forEach(bindings::destroy);
        }
    }

    private void bind(RawCall call) {
        Resource resource = resources.get(key(call));
        if (resource == null || !bindings.knows(call.number(3))) {
            gpu.landmarks.gap(Bindings.UNKNOWN_MEMORY);
            return;
        }
        if (resource.planes.size() == 4) {
            throw new IllegalArgumentException("a resource is bound more often than an image has planes");
        }
        Request.Builder request = resource.created.toBuilder()
                .size(Math.max(1, call.bytes(5)))
                .alignment(Math.max(1, Long.lowestOneBit(call.bytes(6))))
                .typeBits(call.bits(7))
                .dedicated(
                        call.flag(9)
                                ? Request.Dedicated.REQUIRED
                                : call.flag(8) ? Request.Dedicated.PREFERRED : Request.Dedicated.NO);
        if (call.flag(2)) {
            request.createInfo(null).imageExtras(CreateInfo.ImageExtras.NONE);
        }
        resource.planes.add(bindings.bind(resource, request.build(), call.number(3), call.bytes(4)));
    }

    private void name(@Nullable Resource resource, String name) {
        if (resource != null) {
            resource.created = resource.created.toBuilder().name(name).build();
            resource.planes.forEach(plane -> bindings.name(plane, name));
        }
    }
}
