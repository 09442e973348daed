package io.heaptape.allocator;

import io.heaptape.allocator.placement.Pages;
import io.heaptape.allocator.placement.Placement;
import io.heaptape.allocator.placement.Tlsf;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Internal;
import io.heaptape.internal.Words;
import java.util.List;
import java.util.function.Function;

/** The registry of strategies, and the reading of {@code name:option=value,...}. */
@Internal
public final class Strategies {
    public static final List<Strategy> BUILT_IN = List.of(
            shared("tlsf", "best fit across shared blocks, by two-level segregated fit", Tlsf::new),
            new Strategy(
                    "passthrough", "a device allocation for each request", List.of(), options -> BlockAllocator::new));

    private Strategies() {}

    private static Strategy shared(String name, String summary, Function<Pages, Placement> placement) {
        return new Strategy(name, summary, BlockSettings.OPTIONS, options -> {
            BlockSettings settings = BlockSettings.read(options);
            return device -> new BlockAllocator(device, settings, placement);
        });
    }

    /**
     * Reads {@code name[:option=value,...]}.
     *
     * @param place where the text came from, for errors
     */
    public static AllocatorFactory parse(String text, List<Strategy> known, String place) {
        String[] parts = text.split(":", 2);
        Fields options = new Fields(place, 0);
        for (String option : parts.length == 1 ? new String[0] : parts[1].split(",", -1)) {
            String[] pair = option.split("=", 2);
            if (pair.length == 2) {
                options.put(pair[0].strip(), pair[1].strip(), 0);
            } else if (!option.isBlank()) {
                throw options.error("expected option=value, not " + Words.quote(option));
            }
        }
        return options.checked(() -> Words.choose("allocator", parts[0], known, Strategy::name))
                .with(options)
                .named(text.strip());
    }
}
