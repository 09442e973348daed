package io.heaptape.report;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.config.Strategy;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Profiles;
import io.heaptape.device.real.Gpus;
import io.heaptape.device.shim.ShimGpu;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Table;
import io.heaptape.internal.Words;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;

/** What there is to choose from, as text. */
public final class Listings {
    private Listings() {}

    /** The strategies, with those that have the same options together. */
    public static String allocators(List<Strategy> strategies) {
        Map<List<Strategy.Setting>, Table> byOptions = new LinkedHashMap<>();
        for (Strategy strategy : strategies) {
            byOptions
                    .computeIfAbsent(
                            Objects.requireNonNullElse(strategy.options(), List.of()), unused -> new Table("ll"))
                    .row(strategy.name() + ":", strategy.summary());
        }
        StringBuilder text = new StringBuilder(
                "Name one as NAME or NAME:OPTION=VALUE,... or give a .toml file. Sizes may have units, as in 64MiB.\n");
        byOptions.forEach(
                (options, names) -> text.append('\n').append(names.text("")).append(options(options)));
        return text + "\nAll but recorded also take:\n" + options(List.of(Strategy.BUDGET));
    }

    private static String options(List<Strategy.Setting> options) {
        Table table = new Table("ll");
        options.forEach(option -> table.row(
                option.name(),
                option.meaning()
                        + (option.defaultValue().isEmpty() ? "" : " (default " + option.defaultValue() + ")")));
        return table.text("    ");
    }

    /** The built-in profiles, and the real devices or else why there are none. */
    public static String devices() {
        Table table = new Table("llrrrl")
                .row("name", "heaps (* device-local)", "types", "granularity", "atom", "figures from");
        Profiles.all().forEach(entry -> row(table, entry.profile().name(), entry.profile(), entry.source()));
        StringBuilder missing = new StringBuilder();
        try {
            Gpus.list(fault -> missing.append(Words.printable(fault)).append('\n'))
                    .forEach((index, real) -> row(table, "vulkan:" + index, real, "this machine's " + real.name()));
        } catch (HeaptapeException e) {
            missing.append("No real devices: " + e.getMessage() + "\n");
        }
        return table.text("") + "\n" + shimmed() + "\n" + missing + """
                Reports are from vulkan.gpuinfo.org, by Sascha Willems and contributors (CC BY 4.0).
                --device also takes "recorded" (the capture device; the default), a device file, such a report,
                the text of vulkaninfo, or a folder of those.
                """;
    }

    private static String shimmed() {
        Table table = new Table("ll");
        Set<String> missing = new LinkedHashSet<>();
        for (ShimGpu gpu : ShimGpu.all()) {
            table.row(gpu.name(), gpu.knownAs());
            try {
                gpu.enable(new HashMap<>(System.getenv()));
            } catch (HeaptapeException e) {
                missing.add(String.valueOf(e.getMessage())
                                .replace(gpu.name(), gpu.driver().name()) + "\n");
            }
        }
        return "With the sizes and memory types of their real driver, which runs without the GPU:\n" + table.text("")
                + String.join("", missing);
    }

    private static void row(Table table, String name, DeviceProfile profile, String source) {
        table.row(
                name,
                profile.heaps().stream()
                        .map(heap -> Sizes.format(heap.size()) + (heap.deviceLocal() ? "*" : ""))
                        .collect(Collectors.joining(", ")),
                profile.types().size(),
                profile.limits().bufferImageGranularity(),
                profile.limits().nonCoherentAtomSize(),
                source);
    }
}
