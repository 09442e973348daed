package io.heaptape.importer.layer;

import io.heaptape.device.DeviceProfile;
import io.heaptape.device.files.DeviceJson;
import io.heaptape.record.raw.GpuIdentity;
import io.heaptape.record.raw.Tracker;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The trace of one GPU in one process. It is begun by the first block, so a GPU that is only looked at has none. */
final class LayerGpu {
    private static final int MAX_EARLY_EVENTS = 1 << 16;

    final DeviceProfile profile;
    final Tracker tracker;

    /** One for each instance that has made a device of it. */
    final List<GpuIdentity> identities = new ArrayList<>();

    private final RawCall call;
    private final Function<DeviceProfile, LayerCalls.@Nullable Output> begin;
    private final List<Event> early = new ArrayList<>();
    private boolean begun;
    private boolean droppedEarly;
    private LayerCalls.@Nullable Output output;

    /** Events get the thread and time of whatever record {@code call} holds then. */
    LayerGpu(DeviceProfile profile, RawCall call, Function<DeviceProfile, LayerCalls.@Nullable Output> begin) {
        this.profile = profile;
        this.call = call;
        this.begin = begin;
        this.tracker = new Tracker(this::write, () -> profile);
    }

    /** The GPU of a device's record. */
    static DeviceProfile profile(RawCall device) {
        int heaps = (int) Math.min(device.size(7), 17);
        int types = (int) Math.min(device.size(8), 33);
        return new DeviceProfile(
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
    }

    static GpuIdentity identity(RawCall device, DeviceProfile profile) {
        long[] place =
                device.from(9 + 2 * (profile.heaps().size() + profile.types().size()));
        return new GpuIdentity(
                profile.name(),
                profile,
                device.flag(5) || device.flag(6) ? device.number(5) + " " + device.number(6) : "",
                place.length < 2 ? 0 : place[0],
                place.length < 2 ? 0 : place[1]);
    }

    void write(Event event) {
        if (!begun && event instanceof Event.BlockAllocate) {
            begun = true;
            output = begin.apply(profile);
            early.forEach(this::write);
            if (droppedEarly) {
                tracker.gap("frames and marks from before the first allocation are left out, but for the first "
                        + MAX_EARLY_EVENTS);
            }
        }
        if (output != null) {
            output.write(event, call.thread, call.micros);
        } else if (!begun) {
            droppedEarly = early.size() == MAX_EARLY_EVENTS || !early.add(event);
        }
    }

    void finish(List<String> gaps, boolean whole, List<String> remarksIfRunning) {
        gaps.forEach(tracker::gap);
        if (output != null) {
            Ending ending = tracker.ending(!whole);
            output.finish(
                    tracker.devices().isEmpty() ? ending : ending.withRemarks(remarksIfRunning), tracker.hasOverlaps());
        }
    }
}
