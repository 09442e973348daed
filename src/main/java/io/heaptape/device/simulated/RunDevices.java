package io.heaptape.device.simulated;

import io.heaptape.device.Device;
import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Internal;

/** Simulated devices that last for one run. */
@Internal
public final class RunDevices {
    private RunDevices() {}

    /** A device that unmaps its files when it is closed. As with a real one, no buffer of it may be used after that. */
    public static Device open(DeviceProfile profile) {
        return new SimulatedDevice(profile, FileMapper.prompt());
    }
}
