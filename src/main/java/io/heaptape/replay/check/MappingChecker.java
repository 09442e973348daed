package io.heaptape.replay.check;

import io.heaptape.device.Mapping;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.findings.ViolationKind;
import java.nio.ByteBuffer;

/** Checks the buffers that an allocator returns for maps, and that its flushes reach the device. */
public final class MappingChecker {
    private final Findings violations;

    private final boolean captured;

    /** Where the placements are {@code captured}, the device's flushes are events of their own, which a trace need not have. */
    public MappingChecker(Findings violations, boolean captured) {
        this.captured = captured;
        this.violations = violations;
    }

    /** Counts a map of a range of an allocation, and says whether the buffer is that very range of its block. */
    public boolean mapped(LiveAllocation allocation, long offset, int size, ByteBuffer buffer) {
        LiveBlock block = allocation.block;
        block.mappedAllocations += allocation.maps++ == 0 ? 1 : 0;
        if (!allocation.isPlaced() || block.freed || block.strays.contains(allocation)) {
            return false;
        }
        long start = allocation.offset + offset;
        int given = block.mapping instanceof StandInMapping standIn ? standIn.size() : buffer.limit();
        if (block.mapping == null) {
            violations.add(
                    ViolationKind.POINTER_UNMAPPED,
                    allocation + " is given a buffer while block " + block.block.id() + " is not mapped");
        } else if (given < size) {
            violations.add(
                    ViolationKind.MAPPED_TOO_LITTLE,
                    allocation + " is given a buffer of " + given + " B for a map of " + size + " B");
        } else if (!startsAt(block.mapping, start, buffer)) {
            violations.add(
                    ViolationKind.POINTER_ELSEWHERE,
                    allocation + " is given a buffer that does not start at byte " + start + " of block "
                            + block.block.id());
        } else if (start < block.mapStart || start + size > block.mapEnd) {
            violations.add(
                    ViolationKind.MAPPED_TOO_LITTLE,
                    allocation + " is given a pointer for " + size + " B at byte " + start + " of block "
                            + block.block.id() + ", of which only " + block.mappedRange() + " are mapped");
        } else {
            return true;
        }
        return false;
    }

    /** Writes only through the device's own view, since the allocator's might point anywhere. */
    private static boolean startsAt(Mapping mapping, long start, ByteBuffer given) {
        if (mapping instanceof StandInMapping standIn) {
            return standIn.startsAt(start, given);
        }
        ByteBuffer trusted = mapping.range(start, 1);
        byte before = trusted.get(0);
        boolean same = given.get(0) == before;
        trusted.put(0, (byte) ~before);
        same &= given.get(0) == (byte) ~before;
        trusted.put(0, before);
        return same;
    }

    /** Counts an unmap that the allocator is about to be asked for. */
    public void unmapping(LiveAllocation allocation) {
        allocation.block.mappedAllocations -= --allocation.maps == 0 ? 1 : 0;
    }

    /** Readies the check of a flush or invalidate that the allocator is about to be asked for. */
    public void syncing(LiveAllocation allocation, boolean flush) {
        allocation.block.sync = !captured && allocation.block.nonCoherent ? new SyncedRanges(flush) : null;
    }

    /** Checks that a flush or invalidate of non-coherent memory reached the device, for the whole of its range. */
    public void synced(LiveAllocation allocation, long offset, long size) {
        LiveBlock block = allocation.block;
        long start = allocation.offset + offset;
        if (block.sync != null && !block.freed && !block.sync.covers(start, start + size)) {
            violations.add(
                    ViolationKind.NOT_SYNCED,
                    "the device is not asked to " + block.sync.verb() + " all " + size + " B at byte " + start
                            + " of block " + block.block.id() + ", for " + allocation + " in non-coherent memory");
        }
        block.sync = null;
    }
}
