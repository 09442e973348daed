package io.heaptape.device;

import java.util.Map;

/** A device call that failed, with its {@code VkResult}. */
public final class DeviceException extends RuntimeException {
    public static final int OUT_OF_HOST_MEMORY = -1;
    public static final int OUT_OF_DEVICE_MEMORY = -2;
    public static final int MEMORY_MAP_FAILED = -5;
    public static final int TOO_MANY_OBJECTS = -10;
    public static final int UNKNOWN = -13;
    /** The call breaks a valid-usage rule. A real driver need not notice. */
    public static final int VALIDATION_FAILED = -1000011001;

    private static final long serialVersionUID = 1;
    private static final Map<Integer, String> NAMES = Map.of(
            OUT_OF_HOST_MEMORY, "VK_ERROR_OUT_OF_HOST_MEMORY",
            OUT_OF_DEVICE_MEMORY, "VK_ERROR_OUT_OF_DEVICE_MEMORY",
            MEMORY_MAP_FAILED, "VK_ERROR_MEMORY_MAP_FAILED",
            TOO_MANY_OBJECTS, "VK_ERROR_TOO_MANY_OBJECTS",
            UNKNOWN, "VK_ERROR_UNKNOWN",
            VALIDATION_FAILED, "VK_ERROR_VALIDATION_FAILED_EXT");

    private final int result;

    public DeviceException(int result, String message) {
        super(message + " (" + NAMES.getOrDefault(result, "VkResult " + result) + ")");
        this.result = result;
    }

    /** The {@code VkResult}. */
    public int result() {
        return result;
    }
}
