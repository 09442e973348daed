package io.heaptape.explain;

import io.heaptape.allocator.AllocationException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Words;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.replay.run.OutOfMemoryDiagnosis;
import io.heaptape.trace.Event;
import io.heaptape.trace.Outcome;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The heaps when a run first found no room: for a request, or, with the program's own placements, for a block. */
public final class OutOfMemory extends ProgressObserver {
    /**
     * The first failure.
     *
     * @param wanted the heaps that could have served it, best first
     * @param byDriver whether it is a block that the driver refused as the trace was recorded
     */
    public record Failure(
            long event, long frame, long bytes, List<Integer> wanted, boolean byDriver, List<HeapUse> heaps) {}

    private final DeviceProfile device;
    private final boolean recorded;
    private @Nullable Failure first;
    private long refusals;

    OutOfMemory(DeviceProfile device, boolean recorded) {
        this.device = device;
        this.recorded = recorded;
    }

    @Override
    public void read(Event event) {
        if (event instanceof Event.BlockAllocate block && block.result() != 0) {
            refusals++;
            if (recorded && block.type() >= 0 && block.type() < device.types().size()) {
                note(block.size(), List.of(block.type()), true);
            }
        }
    }

    @Override
    public void ran(Event event) {
        if (first == null
                && event instanceof Event.Allocate allocate
                && allocate.outcome() instanceof Outcome.Failed failed
                && failed.cause().equals(Words.of(AllocationException.Reason.HEAP_FULL))) {
            note(allocate.request().size(), OutOfMemoryDiagnosis.acceptableTypes(device, allocate.request()), false);
        }
    }

    private void note(long bytes, List<Integer> types, boolean byDriver) {
        if (first == null) {
            first = new Failure(
                    now().event(),
                    now().frames(),
                    bytes,
                    types.stream()
                            .map(type -> device.types().get(type).heap())
                            .distinct()
                            .toList(),
                    byDriver,
                    HeapUse.of(device, now().layout()));
        }
    }

    public Optional<Failure> first() {
        return Optional.ofNullable(first);
    }

    /** How often {@code vkAllocateMemory} failed as the trace was recorded. */
    public long refusals() {
        return refusals;
    }
}
