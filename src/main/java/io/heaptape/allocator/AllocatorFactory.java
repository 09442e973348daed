package io.heaptape.allocator;

import io.heaptape.allocator.config.NamedFactory;
import io.heaptape.device.Device;
import io.heaptape.internal.Words;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;

/**
 * A configured allocator, yet to be given its device. One that is a {@link ServiceLoader} provider can be named on the
 * command line and in suites.
 */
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

    /**
     * This allocator as {@code name:option=value,...} configures it.
     *
     * @throws IllegalArgumentException if an option is unknown or its value is wrong
     */
    default AllocatorFactory withOptions(Map<String, String> options) {
        if (!options.isEmpty()) {
            throw new IllegalArgumentException(
                    Words.unknown("option", options.keySet().iterator().next(), List.of()));
        }
        return this;
    }

    /** This factory under a name. */
    default AllocatorFactory named(String name) {
        return new NamedFactory(name, this, null);
    }
}
