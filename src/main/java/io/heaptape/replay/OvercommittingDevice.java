package io.heaptape.replay;

import io.heaptape.device.DeviceProfile;
import io.heaptape.device.ForwardingDevice;
import io.heaptape.device.simulated.SimulatedDevice;

/** A simulated device that grants blocks past its heap sizes and limits, as many real drivers do. */
final class OvercommittingDevice extends ForwardingDevice {
    private final DeviceProfile profile;

    OvercommittingDevice(DeviceProfile profile) {
        super(new SimulatedDevice(unbounded(profile)));
        this.profile = profile;
    }

    private static DeviceProfile unbounded(DeviceProfile profile) {
        DeviceProfile.Limits limits = profile.limits();
        return new DeviceProfile(
                profile.name(),
                profile.heaps().stream()
                        .map(heap -> new DeviceProfile.Heap(DeviceProfile.MAX_BYTES, heap.flags()))
                        .toList(),
                profile.types(),
                new DeviceProfile.Limits(
                        limits.bufferImageGranularity(),
                        limits.nonCoherentAtomSize(),
                        Long.MAX_VALUE,
                        DeviceProfile.MAX_BYTES));
    }

    @Override
    public DeviceProfile profile() {
        return profile;
    }
}
