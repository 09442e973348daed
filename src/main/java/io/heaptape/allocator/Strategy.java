package io.heaptape.allocator;

import io.heaptape.internal.Fields;
import io.heaptape.internal.Internal;
import java.util.List;
import java.util.function.Function;

/**
 * An allocator that can be named on the command line or in a suite.
 *
 * @param configure checks the values of the options, whose names are known by then
 */
@Internal
public record Strategy(
        String name, String summary, List<Setting> options, Function<Fields, AllocatorFactory> configure) {
    /** An option, with its default in writing; that is empty if the option is off unless given. */
    public record Setting(String name, String defaultValue, String meaning) {}

    /** The allocator that the options describe. */
    public AllocatorFactory with(Fields given) {
        return configure.apply(given.only(options.stream().map(Setting::name).toList()));
    }
}
