package io.heaptape.explain;

import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.MemoryFlags;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.check.TypeRules;
import io.heaptape.replay.group.Purpose;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Finds the allocations that are in a worse heap than they asked for. */
public final class Spills extends ProgressObserver {
    /** The heap that was wanted, and the one that was given. */
    public record Move(int from, int to) {}

    private final DeviceProfile device;
    private final TypeRules types;
    private final boolean recorded;
    private final Map<LiveAllocation, Move> live = new HashMap<>();
    private Event.@Nullable BlockAllocate refused;
    private boolean guessed;
    private boolean fellBack;
    private long bytes;
    private long mostBytes;
    private long worstEvent;

    /** {@code recorded} is whether the run has the program's own placements, and so the driver's refusals led to them. */
    public Spills(DeviceProfile device, boolean recorded) {
        this.device = device;
        this.types = new TypeRules(device);
        this.recorded = recorded;
    }

    @Override
    public void read(Event event) {
        if (recorded
                && refused == null
                && event instanceof Event.BlockAllocate block
                && block.result() != 0
                && block.type() >= 0
                && block.type() < device.types().size()) {
            refused = block;
        } else if (event.op() == Op.FRAME) {
            refused = null;
        }
    }

    @Override
    public void placed(LiveAllocation allocation) {
        int better = types.betterType(allocation);
        int wanted = better >= 0 ? better : guess(allocation);
        refused = null;
        if (wanted < 0 || heapOf(wanted) == allocation.block().heap()) {
            return;
        }
        guessed |= better < 0;
        fellBack |= better >= 0;
        live.put(allocation, new Move(heapOf(wanted), allocation.block().heap()));
        bytes += allocation.bytes();
        if (bytes > mostBytes) {
            mostBytes = bytes;
            worstEvent = now().event();
        }
    }

    /**
     * Guesses the memory type that a program tried first, since a capture shows only the one it got; or returns -1.
     * That is a type which the driver has just refused, or else a device-local type if the host never accesses the
     * resource.
     */
    private int guess(LiveAllocation allocation) {
        Request request = allocation.request();
        if (!request.inferred()
                || request.vma() != null
                || !Purpose.isBeyondCopies(request)
                || request.dedicated() == Request.Dedicated.REQUIRED) {
            return -1;
        } else if (refused != null && allows(request, refused.type()) && request.size() <= refused.size()) {
            return refused.type();
        } else if (request.hostAccess() != Request.HostAccess.NONE
                || device.heaps().get(allocation.block().heap()).deviceLocal()) {
            return -1;
        }
        return IntStream.range(0, device.types().size())
                .filter(type ->
                        allows(request, type) && device.types().get(type).has(MemoryFlags.DEVICE_LOCAL))
                .findFirst()
                .orElse(-1);
    }

    private static boolean allows(Request request, int type) {
        return (request.typeBits() >>> type & 1) != 0;
    }

    private int heapOf(int type) {
        return device.types().get(type).heap();
    }

    @Override
    public void removed(LiveAllocation allocation) {
        if (!live.isEmpty() && live.remove(allocation) != null) {
            bytes -= allocation.bytes();
        }
    }

    /** Where a live allocation went, or null if it has the heap that it wanted. */
    @Nullable
    Move moveOf(LiveAllocation allocation) {
        return live.isEmpty() ? null : live.get(allocation);
    }

    /** The most bytes that were spilled at once. */
    public long mostBytes() {
        return mostBytes;
    }

    /** The event after which the most bytes were spilled. */
    public long worstEvent() {
        return worstEvent;
    }

    /** Whether the heap that some wanted is inferred from a capture. */
    public boolean isGuessed() {
        return guessed;
    }

    /**
     * Whether any spill is known from a request's own flags rather than guessed, so that a replay can show if a change
     * cures it.
     */
    public boolean isTheAllocatorsDoing() {
        return fellBack;
    }
}
