package io.heaptape.allocator;

import io.heaptape.device.Device;

/** A configured allocator, yet to be given its device. */
@FunctionalInterface
public interface AllocatorFactory {
    /** A new allocator, which takes all its blocks from the device. */
    Allocator create(Device device);

    /** What to call the allocator in traces and results. */
    default String name() {
        return "custom";
    }

    /** The build of the allocator, if results depend on one; otherwise empty. */
    default String version() {
        return "";
    }

    /** This factory under a name. */
    default AllocatorFactory named(String name) {
        AllocatorFactory factory = this;
        return new AllocatorFactory() {
            @Override
            public Allocator create(Device device) {
                return factory.create(device);
            }

            @Override
            public String name() {
                return name;
            }

            @Override
            public String version() {
                return factory.version();
            }
        };
    }
}
