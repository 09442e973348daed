package io.heaptape.device.simulated;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.Mapping;
import io.heaptape.device.MemoryFlags;
import io.heaptape.device.Profiles;
import io.heaptape.internal.Sizes;
import io.heaptape.testing.Devices;
import java.nio.ByteBuffer;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.lwjgl.vulkan.VK10;

class SimulatedDeviceTest {
    private static int result(Runnable call) {
        return catchThrowableOfType(DeviceException.class, call::run).result();
    }

    @Test
    void aHeapHoldsItsSizeAndNoMore() {
        try (Device device = new SimulatedDevice(Devices.single(1000, 0, 1, 10))) {
            Block block = device.allocate(0, 600);
            assertThat(result(() -> device.allocate(0, 401))).isEqualTo(VK10.VK_ERROR_OUT_OF_DEVICE_MEMORY);
            assertThat(device.allocate(0, 400).id()).isEqualTo(2);
            device.free(block);
            assertThat(device.allocate(0, 600).id()).isEqualTo(3);
            assertThat(result(() -> device.free(block))).isEqualTo(DeviceException.VALIDATION_FAILED);
        }
    }

    @Test
    void enforcesTheCountAndSizeLimits() {
        try (Device few = new SimulatedDevice(Devices.single(1000, 0, 1, 1));
                Device pi = new SimulatedDevice(Profiles.named("raspberry-pi4"))) {
            few.allocate(0, 1);
            assertThat(result(() -> few.allocate(0, 1))).isEqualTo(VK10.VK_ERROR_TOO_MANY_OBJECTS);
            assertThat(result(() -> pi.allocate(0, Sizes.GIB + 1))).isEqualTo(VK10.VK_ERROR_OUT_OF_DEVICE_MEMORY);
            assertThat(pi.allocate(0, Sizes.GIB).size()).isEqualTo(Sizes.GIB);
        }
    }

    @Test
    void enforcesTheMappingRules() {
        try (Device device = new SimulatedDevice(
                Devices.of(List.of(Sizes.MIB), 0, MemoryFlags.DEVICE_LOCAL, 0, Devices.NON_COHERENT))) {
            assertThat(result(() -> device.map(device.allocate(0, 100)))).isEqualTo(VK10.VK_ERROR_MEMORY_MAP_FAILED);
            Block block = device.allocate(1, 200);
            assertThat(result(() -> device.unmap(block))).isEqualTo(DeviceException.VALIDATION_FAILED);
            assertThat(result(() -> device.flush(block, 0, 64))).isEqualTo(DeviceException.VALIDATION_FAILED);
            Mapping mapping = device.map(block);
            assertThat(result(() -> device.map(block))).isEqualTo(VK10.VK_ERROR_MEMORY_MAP_FAILED);
            assertThat(result(() -> device.flush(block, 1, 64))).isEqualTo(DeviceException.VALIDATION_FAILED);
            assertThat(result(() -> device.invalidate(block, 0, 65))).isEqualTo(DeviceException.VALIDATION_FAILED);
            assertThat(result(() -> mapping.range(199, 2))).isEqualTo(DeviceException.VALIDATION_FAILED);
            device.flush(block, 128, 72);
        }
    }

    @ParameterizedTest
    @ValueSource(longs = {16, 100_000, 1L << 30, 24L << 30})
    void memoryKeepsWhatIsWrittenAcrossMappings(long size) {
        try (Device device = new SimulatedDevice(Devices.single(48 * Sizes.GIB, Devices.COHERENT, 1, 10))) {
            Block block = device.allocate(0, size);
            Block other = device.allocate(0, size);
            device.map(block).range(size - 8, 8).putLong(0, 42);
            device.map(other).range(size - 8, 8).putLong(0, 7);
            device.unmap(block);
            ByteBuffer again = device.map(block).range(size - 16, 16);
            assertThat(again.isDirect()).isTrue();
            assertThat(again.getLong(8)).isEqualTo(42);
        }
    }
}
