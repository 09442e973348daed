package io.heaptape.replay.choice;

import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.Mapping;
import io.heaptape.device.files.Gpu;
import io.heaptape.device.model.ForwardingDevice;
import io.heaptape.internal.Words;
import io.heaptape.replay.driver.DriverClient;
import io.heaptape.trace.Header;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A simulated device that fails one {@code vkAllocateMemory} and one {@code vkMapMemory}. Each is chosen by its number
 * in the run, from 1; 0 means none.
 */
public final class FaultInjection implements DeviceChoice {
    private final DeviceChoice simulated;
    private final long failingAllocation;
    private final long failingMap;
    private long allocations;
    private long maps;

    public FaultInjection(DeviceChoice simulated, long failingAllocation, long failingMap) {
        this.simulated = simulated;
        this.failingAllocation = failingAllocation;
        this.failingMap = failingMap;
    }

    /** The same refusals on another device. */
    public FaultInjection on(DeviceChoice other) {
        return new FaultInjection(other, failingAllocation, failingMap);
    }

    @Override
    public String label() {
        return simulated.label();
    }

    @Override
    public String source() {
        return simulated.source();
    }

    @Override
    public @Nullable DriverClient driver() {
        return simulated.driver();
    }

    @Override
    public Gpu gpu(Header header) {
        return simulated.gpu(header);
    }

    @Override
    public Device open(Header header, boolean overcommit) {
        allocations = 0;
        maps = 0;
        return new Failing(simulated.open(header, overcommit));
    }

    /** How many calls it has refused in the present run. */
    public int injectedRefusals() {
        return (failingAllocation > 0 && allocations >= failingAllocation ? 1 : 0)
                + (failingMap > 0 && maps >= failingMap ? 1 : 0);
    }

    /** The failures that the last run was too short to meet, in words. */
    public List<String> unmet() {
        List<String> unmet = new ArrayList<>();
        if (allocations < failingAllocation) {
            unmet.add("no allocation failed, since the run made only " + Words.count(allocations, "device allocation"));
        }
        if (maps < failingMap) {
            unmet.add("no map failed, since the run made only " + Words.count(maps, "device map"));
        }
        return unmet;
    }

    private final class Failing extends ForwardingDevice {
        Failing(Device device) {
            super(device);
        }

        @Override
        public synchronized Block allocate(int type, long size, @Nullable Dedication dedication) {
            if (++allocations == failingAllocation) {
                throw new DeviceException(
                        DeviceException.OUT_OF_DEVICE_MEMORY, "device allocation " + allocations + " is set to fail");
            }
            return super.allocate(type, size, dedication);
        }

        @Override
        public synchronized Mapping map(Block block) {
            if (++maps == failingMap) {
                throw new DeviceException(DeviceException.MEMORY_MAP_FAILED, "device map " + maps + " is set to fail");
            }
            return super.map(block);
        }
    }
}
