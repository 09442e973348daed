package io.heaptape.device.model;

import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Mapping;
import org.jspecify.annotations.Nullable;

/** A device that passes every call to another. Subclasses change some. */
public abstract class ForwardingDevice implements Device {
    private final Device device;

    protected ForwardingDevice(Device device) {
        this.device = device;
    }

    final Device wrapped() {
        return device;
    }

    @Override
    public DeviceProfile profile() {
        return device.profile();
    }

    @Override
    public Block allocate(int type, long size, @Nullable Dedication dedication) {
        return device.allocate(type, size, dedication);
    }

    @Override
    public void free(Block block) {
        device.free(block);
    }

    @Override
    public Mapping map(Block block) {
        return device.map(block);
    }

    @Override
    public void unmap(Block block) {
        device.unmap(block);
    }

    @Override
    public void flush(Block block, long offset, long size) {
        device.flush(block, offset, size);
    }

    @Override
    public void invalidate(Block block, long offset, long size) {
        device.invalidate(block, offset, size);
    }

    @Override
    public void close() {
        device.close();
    }
}
