package io.heaptape.allocator.config;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.base.HeapBudget;
import io.heaptape.allocator.base.LimitedDevice;
import io.heaptape.internal.Fields;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An allocator that can be named on the command line or in a suite.
 *
 * @param options the options to list, and to check names against; null if {@code configure} checks them itself
 * @param isOwn whether it is a user's
 */
public record Strategy(
        String name,
        String summary,
        @Nullable List<Setting> options,
        Function<Fields, AllocatorFactory> configure,
        boolean isOwn) {
    public Strategy(
            String name,
            String summary,
            @Nullable List<Setting> options,
            Function<Fields, AllocatorFactory> configure) {
        this(name, summary, options, configure, false);
    }
    /** An option, with its default in writing; that is empty if the option is off unless given. */
    public record Setting(String name, String defaultValue, String meaning) {}

    /** An option of every strategy. */
    public static final Setting BUDGET =
            new Setting("budget", "", "SIZE limits each device-local heap, and HEAP:SIZE one heap; join them with +");

    /** A user's allocator, under its own name. */
    public static Strategy of(AllocatorFactory own) {
        return new Strategy(
                own.name(),
                own.getClass().getName(),
                null,
                given -> {
                    Map<String, String> texts = new LinkedHashMap<>();
                    given.keys().forEach(key -> texts.put(key, given.text(key)));
                    return given.checked(() -> own.withOptions(texts));
                },
                true);
    }

    /** The allocator that the options describe. */
    AllocatorFactory with(Fields given) {
        if (options != null) {
            given.only(Stream.concat(options.stream(), Stream.of(BUDGET))
                    .map(Setting::name)
                    .toList());
        }
        AllocatorFactory factory = configure.apply(given.without(BUDGET.name));
        if (!given.has(BUDGET.name)) {
            return factory;
        }
        HeapBudget budget = HeapBudget.read(given, BUDGET.name);
        return new NamedFactory(name, factory, device -> new LimitedDevice(device, budget, heap -> {}));
    }
}
