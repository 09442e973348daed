package io.heaptape.device.real;

import io.heaptape.device.DeviceException;

/** Vulkan's {@code VkResult}s. */
public final class VkResults {
    private VkResults() {}

    /** Throws if a call failed. */
    public static void check(int result, String call) {
        if (result < 0) {
            throw new DeviceException(result, call + " failed");
        }
    }
}
