package io.heaptape.allocator.block;

import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.config.Strategy;
import io.heaptape.device.Device;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Words;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The options of {@code adaptive}.
 *
 * @param scale multiplies the size of new blocks
 * @param without the rules that are switched off
 */
public record AdaptiveSettings(double scale, Set<Rule> without, BlockSettings common) implements DeviceMargins.Factory {
    /** The rules that can be switched off, to see what each is worth. */
    public enum Rule {
        TRADE,
        REGRET,
        AGE,
        LANES,
        FIT,
        HEADROOM
    }

    public static final List<Strategy.Setting> OPTIONS = Stream.concat(
                    Stream.of(
                            new Strategy.Setting("scale", "1", "larger blocks, and fewer, by this factor"),
                            new Strategy.Setting(
                                    "without",
                                    "",
                                    "rules to switch off, joined by +: "
                                            + Stream.of(Rule.values())
                                                    .map(Words::of)
                                                    .collect(Collectors.joining(", ")))),
                    BlockSettings.OPTIONS.stream()
                            .filter(option -> option.name().matches("max-empty|dedicated.*")))
            .toList();

    public static AdaptiveSettings read(Fields options) {
        Set<Rule> without = options.texts("without").stream()
                .flatMap(text -> Stream.of(text.split("\\+", -1)))
                .map(name -> options.at("without", () -> Words.choose("rule", name, List.of(Rule.values()), Words::of)))
                .collect(Collectors.toUnmodifiableSet());
        return new AdaptiveSettings(options.factor("scale", 1), without, BlockSettings.read(options));
    }

    boolean has(Rule rule) {
        return !without.contains(rule);
    }

    @Override
    public Allocator create(Device device) {
        return new BlockAllocator(device, this);
    }
}
