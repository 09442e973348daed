package io.heaptape.allocator.config;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.RangeAllocator;
import io.heaptape.allocator.block.BlockAllocator;
import io.heaptape.allocator.block.BlockSettings;
import io.heaptape.allocator.placement.OwnRanges;
import io.heaptape.device.Device;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Words;
import java.util.Map;
import java.util.function.LongFunction;

/** The block allocator around a user's range allocator. It takes the options of any strategy that shares blocks. */
public record RangeAllocatorFactory(String name, LongFunction<RangeAllocator> forSize, BlockSettings settings)
        implements AllocatorFactory {
    @Override
    public Allocator create(Device device) {
        return new BlockAllocator(device, settings, pages -> new OwnRanges(pages, forSize));
    }

    @Override
    public AllocatorFactory withOptions(Map<String, String> options) {
        Fields given = new Fields("allocator " + Words.quote(name), 0);
        options.forEach(given::put);
        try {
            return new RangeAllocatorFactory(
                    name,
                    forSize,
                    BlockSettings.read(given.only(BlockSettings.OPTIONS.stream()
                            .map(Strategy.Setting::name)
                            .toList())));
        } catch (HeaptapeException e) {
            throw new IllegalArgumentException(e.getMessage(), e);
        }
    }
}
