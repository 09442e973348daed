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
 * Tells a refusal that can have no good cause. An allocator may have limits of its own, which nobody outside can see.
 * None of them explains that it holds nothing and yet blames the device for a small request, which the device has room
 * for and was not asked for.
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
    /** A call that was stopped for breaking a rule is a ground too, and a finding already. */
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
