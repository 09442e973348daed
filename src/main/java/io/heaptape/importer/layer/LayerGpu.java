package io.heaptape.importer.layer;

import io.heaptape.device.DeviceProfile;
import io.heaptape.device.files.DeviceJson;
import io.heaptape.record.raw.Ids;
import io.heaptape.record.raw.Landmarks;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import io.heaptape.trace.TraceWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The trace of one GPU in one process. It is begun by the first block, so a GPU that is only looked at has none. */
final class LayerGpu {
    private static final int MAX_EARLY_EVENTS = 1000;

    final DeviceProfile profile;
    final Ids ids = new Ids();
    final Landmarks landmarks = new Landmarks(this::write);

    /** The ids that have outlived their device. */
    final List<Long> leaked = new ArrayList<>();

    private final List<Long> uuid;
    private final RawCall call;
    private final Function<DeviceProfile, TraceWriter> begin;
    private final List<Event> early = new ArrayList<>();
    private @Nullable TraceWriter writer;

    /** The GPU of a device's record. Later events get the thread and time of whatever record is being read. */
    LayerGpu(RawCall device, Function<DeviceProfile, TraceWriter> begin) {
        int heaps = (int) Math.min(device.size(7), 17);
        int types = (int) Math.min(device.size(8), 33);
        this.profile = new DeviceProfile(
                device.text,
                IntStream.range(0, heaps)
                        .mapToObj(i -> new DeviceProfile.Heap(device.bytes(9 + 2 * i), device.bits(10 + 2 * i)))
                        .toList(),
                IntStream.range(heaps, heaps + types)
                        .mapToObj(i -> new DeviceProfile.MemoryType(device.bits(9 + 2 * i), device.bits(10 + 2 * i)))
                        .toList(),
                new DeviceProfile.Limits(
                        Math.max(1, device.bytes(0)),
                        Math.max(1, device.bytes(1)),
                        device.flag(2) ? device.size(2) : DeviceJson.LEAST_COUNT,
                        device.flag(3) ? device.bytes(3) : DeviceProfile.MAX_BYTES));
        this.uuid = device.flag(5) || device.flag(6) ? List.of(device.number(5), device.number(6)) : List.of();
        this.call = device;
        this.begin = begin;
    }

    /** Whether another is this GPU again. Vulkan 1.0 cannot tell two of one model apart. */
    boolean is(LayerGpu other) {
        return profile.name().equals(other.profile.name())
                && profile.heaps().equals(other.profile.heaps())
                && profile.types().equals(other.profile.types())
                && (uuid.isEmpty() || other.uuid.isEmpty() || uuid.equals(other.uuid));
    }

    void write(Event event) {
        if (writer == null && event instanceof Event.BlockAllocate) {
            writer = begin.apply(profile);
            early.forEach(this::write);
        }
        if (writer != null) {
            writer.write(event, call.thread, call.micros);
        } else if (early.size() < MAX_EARLY_EVENTS) {
            early.add(event);
        }
    }

    void finish(boolean anyLive, boolean cutShort) {
        if (cutShort) {
            landmarks.gap("the layer's records end within one, as after a crash");
        }
        if (writer != null) {
            writer.finish(anyLive ? new Ending(true, leaked, List.of()) : Ending.PLAIN);
        }
    }
}
