package io.heaptape.allocator.config;

import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.device.Device;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A factory under another name, whose allocators may see their device through a wrapper. */
public record NamedFactory(
        String name, AllocatorFactory factory, @Nullable UnaryOperator<Device> wrap)
        implements AllocatorFactory, TimeLimitedFactory {
    @Override
    public Allocator create(Device device) {
        return factory.create(wrap == null ? device : wrap.apply(device));
    }

    @Override
    public String version() {
        return factory.version();
    }

    @Override
    public AllocatorFactory withOptions(Map<String, String> options) {
        return new NamedFactory(name, factory.withOptions(options), wrap);
    }

    @Override
    public AllocatorFactory impatient() {
        return new NamedFactory(name, TimeLimitedFactory.of(factory), wrap);
    }
}
