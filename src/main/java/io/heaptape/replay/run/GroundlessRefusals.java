package io.heaptape.stress.hunt;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.TypeSelection;
import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Sizes;
import io.heaptape.replay.Finding;
import io.heaptape.replay.check.Layout;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.measure.Observer;
import io.heaptape.replay.measure.Progress;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.Outcome;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Tells a refusal that can have no good cause. An allocator may have limits of its own, which nobody outside can see.
 * None of them explains that it holds nothing and yet blames the device for a small request, which the device has room
 * for and was not asked for.
 */
final class Refusals implements Observer {
    static final String RULE = "groundless-refusal";

    private static final long SMALL = 64 * Sizes.KIB;
    private static final Set<String> BLAMING_THE_DEVICE = Set.of("heap-full", "count-limit", "no-such-type");

    final List<Finding> groundless = new ArrayList<>();
    long placed;

    private final DeviceProfile device;
    private @Nullable Progress progress;
    private boolean deviceRefused;

    Refusals(DeviceProfile device) {
        this.device = device;
    }

    @Override
    public void begin(Header header, Progress run) {
        progress = run;
    }

    @Override
    public void read(Event event) {
        deviceRefused = false;
    }

    @Override
    public void ran(Event event) {
        deviceRefused |= event instanceof Event.BlockAllocate block && block.result() != 0;
        if (!(event instanceof Event.Allocate allocate)) {
            return;
        }
        Progress now = Objects.requireNonNull(progress);
        Request request = allocate.request();
        if (!(allocate.outcome() instanceof Outcome.Failed failed)) {
            placed++;
        } else if (BLAMING_THE_DEVICE.contains(failed.cause())
                && !deviceRefused
                && isPlain(request)
                && hasRoom(now.layout(), request)) {
            groundless.add(
                    new Finding(
                            RULE,
                            now.event(),
                            LiveAllocation.describe(allocate.id(), request.name(), request) + " is refused as "
                                    + failed.cause()
                                    + ", with nothing live, a suitable heap at least half free, and no refusal by the device; an allocator that cannot serve it by design answers unsupported"));
        }
    }

    private static boolean isPlain(Request request) {
        return Math.max(request.size(), request.alignment()) <= SMALL
                && !request.upper()
                && request.dedicated() == Request.Dedicated.NO;
    }

    private boolean hasRoom(Layout layout, Request request) {
        int type = new TypeSelection(device).next(request, 0);
        return type >= 0
                && layout.total().live() == 0
                && layout.total().blocks() < device.limits().maxMemoryAllocationCount() / 2
                && layout.heap(device.types().get(type).heap()).reserved() + SMALL
                        <= device.heapOf(type).size() / 2;
    }
}
