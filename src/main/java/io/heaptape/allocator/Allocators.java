package io.heaptape.allocator;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.block.BlockAllocator;
import io.heaptape.allocator.block.BlockSettings;
import io.heaptape.allocator.config.RangeAllocatorFactory;
import io.heaptape.allocator.config.Strategies;
import io.heaptape.allocator.config.Strategy;
import io.heaptape.allocator.exec.Exec;
import io.heaptape.device.Device;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Words;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.function.LongFunction;

/** Makes allocators from the same text that {@code --allocator} takes. */
public final class Allocators {
    private Allocators() {}

    /**
     * The allocator that a text such as {@code tlsf:block=64MiB} describes, or the TOML file that it names. With {@code exec:COMMAND}, each allocator that is created runs that command.
     *
     * @throws HeaptapeException if a name or value is wrong
     */
    public static AllocatorFactory named(String text) {
        ClassLoader loader = Objects.requireNonNullElse(
                Thread.currentThread().getContextClassLoader(), Allocators.class.getClassLoader());
        List<Strategy> known = Strategies.available(loader);
        known.add(Exec.strategy(Exec.Settings.usual()));
        return Strategies.parse(text, known, Path.of(""), "allocator " + Words.quote(text));
    }

    /**
     * Heaptape's block allocator around your own way to find offsets. {@link AllocatorFactory#withOptions} takes the
     * options of {@code tlsf}, such as {@code block}.
     *
     * @param forBlock makes the range allocator of a new block, given its size
     */
    public static AllocatorFactory ofRanges(String name, LongFunction<RangeAllocator> forBlock) {
        return new RangeAllocatorFactory(name, forBlock, BlockSettings.read(new Fields(name, 0)));
    }

    /**
     * Creates one of the strategies that keep pools of blocks, such as {@code pool}.
     *
     * @throws HeaptapeException if the text is wrong, or names another sort of allocator
     */
    public static PooledAllocator pooled(String text, Device device) {
        Allocator allocator = named(text).create(device);
        if (allocator instanceof BlockAllocator pooled && pooled.hasPools()) {
            return pooled;
        }
        allocator.shutdown();
        throw new HeaptapeException("allocator " + Words.quote(text), "has no pools of Heaptape's");
    }
}
