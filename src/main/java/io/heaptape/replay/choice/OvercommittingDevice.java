package io.heaptape.replay.choice;

import io.heaptape.device.DeviceProfile;
import io.heaptape.device.files.Gpu;
import io.heaptape.device.model.ForwardingDevice;
import io.heaptape.device.model.ModelDevice;

/** A simulated device that grants blocks past its heap sizes and limits, as many real drivers do. */
final class OvercommittingDevice extends ForwardingDevice {
    private final DeviceProfile profile;

    OvercommittingDevice(Gpu gpu) {
        super(new ModelDevice(gpu.unbounded().profile(), true));
        this.profile = gpu.profile();
    }

    @Override
    public DeviceProfile profile() {
        return profile;
    }
}
