package io.heaptape.replay;

import io.heaptape.device.DeviceProfile;
import io.heaptape.device.ForwardingDevice;
import io.heaptape.device.Gpu;
import io.heaptape.device.simulated.RunDevices;

/** A simulated device that grants blocks past its heap sizes and limits, as many real drivers do. */
final class OvercommittingDevice extends ForwardingDevice {
    private final DeviceProfile profile;

    OvercommittingDevice(Gpu gpu) {
        super(RunDevices.open(gpu.unbounded().profile()));
        this.profile = gpu.profile();
    }

    @Override
    public DeviceProfile profile() {
        return profile;
    }
}
