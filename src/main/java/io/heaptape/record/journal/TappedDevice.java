package io.heaptape.record.journal;

import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.Mapping;
import io.heaptape.device.model.ForwardingDevice;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A device that tells a listener of each call: of frees and unmaps before they happen, and of the others after. */
public final class TappedDevice extends ForwardingDevice {
    private final Consumer<Event> listener;

    public TappedDevice(Device device, Consumer<Event> listener) {
        super(device);
        this.listener = listener;
    }

    @Override
    public Block allocate(int type, long size, @Nullable Dedication dedication) {
        Block block;
        try {
            block = super.allocate(type, size, dedication);
        } catch (DeviceException e) {
            listener.accept(new Event.BlockAllocate(0, type, size, e.result()));
            throw e;
        }
        listener.accept(new Event.BlockAllocate(block.id(), type, size, 0));
        return block;
    }

    @Override
    public void free(Block block) {
        listener.accept(new Event.BlockCall(Op.BLOCK_FREE, block.id(), 0));
        super.free(block);
    }

    @Override
    public Mapping map(Block block) {
        Mapping mapping;
        try {
            mapping = super.map(block);
        } catch (DeviceException e) {
            listener.accept(new Event.BlockCall(Op.BLOCK_MAP, block.id(), e.result()));
            throw e;
        }
        listener.accept(new Event.BlockCall(Op.BLOCK_MAP, block.id(), 0));
        return mapping;
    }

    @Override
    public void unmap(Block block) {
        listener.accept(new Event.BlockCall(Op.BLOCK_UNMAP, block.id(), 0));
        super.unmap(block);
    }

    @Override
    public void flush(Block block, long offset, long size) {
        try {
            super.flush(block, offset, size);
        } finally {
            listener.accept(new Event.BlockSync(Op.BLOCK_FLUSH, block.id(), offset, size));
        }
    }

    @Override
    public void invalidate(Block block, long offset, long size) {
        try {
            super.invalidate(block, offset, size);
        } finally {
            listener.accept(new Event.BlockSync(Op.BLOCK_INVALIDATE, block.id(), offset, size));
        }
    }
}
