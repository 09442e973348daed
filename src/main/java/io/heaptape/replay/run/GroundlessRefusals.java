package io.heaptape.replay.run;

import io.heaptape.allocator.AllocationException.Reason;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.TypeSelection;
import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import io.heaptape.replay.check.Layout;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.findings.ViolationKind;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.trace.Event;
import io.heaptape.trace.Outcome;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Reports failed allocations that nothing can justify. An allocator may have hidden limits of its own, so this reports
 * one case only: nothing is live, the request is small, the device has room and refused nothing, and yet the allocator
 * blames the device.
 */
final class GroundlessRefusals extends ProgressObserver {
    private static final long SMALL = 64 * Sizes.KIB;
    private static final Set<String> BLAMING_THE_DEVICE = Stream.of(
                    Reason.HEAP_FULL, Reason.COUNT_LIMIT, Reason.NO_SUCH_TYPE)
            .map(Words::of)
            .collect(Collectors.toSet());

    private final Findings violations;
    private final DeviceProfile device;

    private boolean deviceRefused;
    /**
     * The count of violations before this event. A device call blocked for breaking a rule justifies a failure, and is
     * reported already.
     */
    private long violationsBefore;

    GroundlessRefusals(DeviceProfile device, Findings violations) {
        this.violations = violations;
        this.device = device;
    }

    @Override
    public void read(Event event) {
        deviceRefused = false;
        violationsBefore = violations.count();
    }

    @Override
    public void ran(Event event) {
        deviceRefused |= event.isRefusal();
        if (!(event instanceof Event.Allocate allocate)) {
            return;
        }

        Request request = allocate.request();
        if (allocate.outcome() instanceof Outcome.Failed failed
                && BLAMING_THE_DEVICE.contains(failed.cause())
                && !deviceRefused
                && violations.count() == violationsBefore
                && isPlain(request)
                && hasRoom(now().layout(), request)) {
            violations.add(
                    ViolationKind.GROUNDLESS_REFUSAL,
                    LiveAllocation.describe(allocate.id(), request.name(), request) + " is refused as "
                            + failed.cause()
                            + ", with nothing live, a suitable heap at least half free, and no refusal by the device; an allocator that cannot serve it by design answers unsupported");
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
