package io.heaptape.replay.choice;

import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.config.Strategies;
import io.heaptape.allocator.config.Strategy;
import io.heaptape.allocator.exec.Exec;
import io.heaptape.device.Device;
import io.heaptape.internal.Words;
import java.nio.file.Path;
import java.util.List;

/** Reads what {@code --allocator} and a suite's {@code allocators} take. */
public final class AllocatorChoice {
    public static final AllocatorFactory RECORDED = new Recorded(false);

    /** When lenient, it gives an allocation that has no recorded placement a block of its own. */
    public record Recorded(boolean lenient) implements AllocatorFactory {
        @Override
        public Allocator create(Device device) {
            return new RecordedAllocator(device, lenient);
        }

        @Override
        public String name() {
            return "recorded";
        }
    }

    private final List<Strategy> strategies;

    /** The built-in allocators, {@code recorded}, {@code exec}, those that a class loader provides, and the given ones. */
    public AllocatorChoice(ClassLoader loader, List<AllocatorFactory> own) {
        this(loader, own, Exec.strategy(Exec.Settings.usual()));
    }

    /** Takes the strategy that runs {@code exec} commands too, in place of the default one. */
    public AllocatorChoice(ClassLoader loader, List<AllocatorFactory> own, Strategy exec) {
        strategies = Strategies.available(loader);
        if (strategies.stream().noneMatch(known -> Words.fold(known.name()).equals(exec.name()))) {
            strategies.add(exec);
        }
        strategies.add(new Strategy(
                RECORDED.name(),
                "the trace's own placements: the engine's allocator, checked like any other",
                List.of(),
                options -> {
                    throw options.error("\"recorded\" takes no options, and cannot be part of a configuration");
                }));
        own.forEach(factory -> Strategies.register(strategies, factory));
    }

    public static boolean isRecorded(AllocatorFactory factory) {
        return factory instanceof Recorded;
    }

    public List<Strategy> strategies() {
        return List.copyOf(strategies);
    }

    /**
     * The allocator that a text describes.
     *
     * @param folder what a path is relative to
     * @param place where the text came from, for errors
     */
    public AllocatorFactory parse(String text, Path folder, String place) {
        return Words.fold(text).equals(RECORDED.name()) ? RECORDED : Strategies.parse(text, strategies, folder, place);
    }
}
