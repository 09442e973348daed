package io.heaptape.replay;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Strategies;
import io.heaptape.allocator.Strategy;
import io.heaptape.device.Device;
import io.heaptape.internal.Internal;
import io.heaptape.internal.Words;
import java.util.ArrayList;
import java.util.List;

/** Reads what {@code --allocator} and a suite's {@code allocators} take. */
@Internal
public final class AllocatorChoice {
    public static final String DEFAULT = "tlsf";

    public static final AllocatorFactory RECORDED = new Recorded(false);

    /** When lenient, it gives an allocation that has no recorded placement a block of its own. */
    record Recorded(boolean lenient) implements AllocatorFactory {
        @Override
        public Allocator create(Device device) {
            return new RecordedAllocator(device, lenient);
        }

        @Override
        public String name() {
            return "recorded";
        }
    }

    private final List<Strategy> strategies = new ArrayList<>(Strategies.BUILT_IN);

    /** The built-in allocators, {@code recorded}, and the given ones by their names. */
    public AllocatorChoice(List<AllocatorFactory> own) {
        strategies.add(new Strategy(
                RECORDED.name(),
                "the trace's own placements: the engine's allocator, checked like any other",
                List.of(),
                options -> RECORDED));
        for (AllocatorFactory factory : own) {
            if (strategies.stream().anyMatch(known -> Words.fold(known.name()).equals(Words.fold(factory.name())))) {
                throw new HeaptapeException(
                        "allocator " + Words.quote(factory.name()), "the name is taken; give yours another");
            }
            strategies.add(new Strategy(factory.name(), "your own", List.of(), options -> factory));
        }
    }

    static boolean isRecorded(AllocatorFactory factory) {
        return factory instanceof Recorded;
    }

    public List<Strategy> strategies() {
        return List.copyOf(strategies);
    }

    /**
     * The allocator that a text describes.
     *
     * @param place where the text came from, for errors
     */
    public AllocatorFactory parse(String text, String place) {
        AllocatorFactory factory = Strategies.parse(text, strategies, place);
        return Words.fold(text.split(":", 2)[0]).equals(RECORDED.name()) ? RECORDED : factory;
    }
}
