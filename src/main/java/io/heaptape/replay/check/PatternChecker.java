package io.heaptape.replay.check;

import io.heaptape.device.Device;
import io.heaptape.device.Mapping;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.findings.ViolationKind;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.IdentityHashMap;

/**
 * Writes a pattern into each allocation when it is first mapped, and reads it back before the allocation is destroyed.
 * It reads through the device, not the allocator, so that the run stays the same as one without it.
 */
public final class PatternChecker {
    private record Written(long start, int size) {}

    private final Device device;
    private final Findings violations;
    private final IdentityHashMap<LiveAllocation, Written> written = new IdentityHashMap<>();

    public PatternChecker(Device device, Findings violations) {
        this.device = device;
        this.violations = violations;
    }

    private static long word(LiveAllocation allocation, int index) {
        return (allocation.born() << 32 ^ index) * 0x9e3779b97f4a7c15L;
    }

    private static byte byteAt(LiveAllocation allocation, int index) {
        return (byte) (word(allocation, index & -8) >>> (8 * (index & 7)));
    }

    /** Fills a mapped range, unless the allocation has its pattern already. */
    public void write(LiveAllocation allocation, long offset, int size, ByteBuffer mapped) {
        Written range = new Written(allocation.offset + offset, size);
        if (written.putIfAbsent(allocation, range) != null) {
            return;
        }
        ByteBuffer bytes = mapped.duplicate().order(ByteOrder.LITTLE_ENDIAN);
        int at = 0;
        for (; at <= size - 8; at += 8) {
            bytes.putLong(at, word(allocation, at));
        }
        for (; at < size; at++) {
            bytes.put(at, byteAt(allocation, at));
        }
        LiveBlock block = allocation.block;
        if (block.nonCoherent) {
            long start = range.start / block.atom * block.atom;
            long end = Math.min(block.block.size(), (range.start + size + block.atom - 1) / block.atom * block.atom);
            device.flush(block.block, start, end - start);
        }
    }

    /** Checks the pattern of an allocation that is about to be destroyed, if it has one. */
    public void check(LiveAllocation allocation) {
        Written range = written.remove(allocation);
        LiveBlock block = allocation.block;
        if (range == null || block.freed) {
            return;
        }
        Mapping mapping = block.mapping != null ? block.mapping : device.map(block.block);
        ByteBuffer bytes = mapping.range(range.start, range.size).order(ByteOrder.LITTLE_ENDIAN);
        int at = 0;
        while (at <= range.size - 8 && bytes.getLong(at) == word(allocation, at)) {
            at += 8;
        }
        while (at < range.size && bytes.get(at) == byteAt(allocation, at)) {
            at++;
        }
        if (block.mapping == null) {
            device.unmap(block.block);
        }
        if (at < range.size) {
            violations.add(
                    ViolationKind.CORRUPTED,
                    allocation + " no longer holds what was written to it, from byte " + (range.start + at)
                            + " of block " + block.block.id());
        }
    }
}
