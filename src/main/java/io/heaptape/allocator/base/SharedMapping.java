package io.heaptape.allocator.base;

import io.heaptape.allocator.placement.Pages;
import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.Mapping;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The one mapping of a block, kept for as long as anything in the block is mapped. */
public final class SharedMapping {
    private final Device device;
    private final Block block;
    private @Nullable Mapping mapping;
    private long users;

    public SharedMapping(Device device, Block block) {
        this.device = device;
        this.block = block;
    }

    /** Adds a user, and maps the block for the first. A failure changes nothing. */
    public ByteBuffer map(long offset, int size) {
        if (mapping == null) {
            mapping = device.map(block);
        }
        users++;
        try {
            return mapping.range(offset, size);
        } catch (RuntimeException e) {
            unmap();
            throw e;
        }
    }

    /** Drops a user, and unmaps the block after the last. */
    public void unmap() {
        if (--users == 0) {
            mapping = null;
            device.unmap(block);
        }
    }

    /** Flushes or invalidates a range, widened to whole atoms. Coherent memory needs neither. */
    public void sync(long offset, long size, boolean flush) {
        if (!device.profile().types().get(block.type()).nonCoherent()) {
            return;
        }
        long atom = device.profile().limits().nonCoherentAtomSize();
        long start = offset & -atom;
        long end = Math.min(Pages.alignUp(offset + size, atom), block.size());
        if (flush) {
            device.flush(block, start, end - start);
        } else {
            device.invalidate(block, start, end - start);
        }
    }
}
