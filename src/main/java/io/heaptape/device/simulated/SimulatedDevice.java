package io.heaptape.device.simulated;

import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Mapping;
import io.heaptape.device.model.ModelDevice;
import org.jspecify.annotations.Nullable;

/**
 * A device with no GPU behind it. It enforces its profile's heap sizes and limits and Vulkan's mapping rules. Mapped
 * memory can be written and read, and is backed only where it is touched.
 */
public final class SimulatedDevice implements Device {
    private final Device model;

    public SimulatedDevice(DeviceProfile profile) {
        model = new ModelDevice(profile, false);
    }

    @Override
    public DeviceProfile profile() {
        return model.profile();
    }

    @Override
    public Block allocate(int type, long size, @Nullable Dedication dedication) {
        return model.allocate(type, size, dedication);
    }

    @Override
    public void free(Block block) {
        model.free(block);
    }

    @Override
    public Mapping map(Block block) {
        return model.map(block);
    }

    @Override
    public void unmap(Block block) {
        model.unmap(block);
    }

    @Override
    public void flush(Block block, long offset, long size) {
        model.flush(block, offset, size);
    }

    @Override
    public void invalidate(Block block, long offset, long size) {
        model.invalidate(block, offset, size);
    }

    @Override
    public void close() {
        model.close();
    }
}
