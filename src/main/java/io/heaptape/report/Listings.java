package io.heaptape.report;

import io.heaptape.allocator.Strategy;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Profiles;
import io.heaptape.internal.Internal;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Table;
import io.heaptape.internal.Words;
import java.util.List;
import java.util.stream.Collectors;

/** What there is to choose from, as text. */
@Internal
public final class Listings {
    private Listings() {}

    public static String allocators(List<Strategy> strategies) {
        StringBuilder text =
                new StringBuilder("Name one as NAME or NAME:OPTION=VALUE,... Sizes may have units, as in 64MiB.\n");
        for (Strategy strategy : strategies) {
            Table options = new Table("ll");
            for (Strategy.Setting option : strategy.options()) {
                options.row(
                        option.name(),
                        option.meaning()
                                + (option.defaultValue().isEmpty() ? "" : " (default " + option.defaultValue() + ")"));
            }
            text.append('\n')
                    .append(Words.printable(strategy.name() + ": " + strategy.summary()))
                    .append('\n')
                    .append(options.text("  "));
        }
        return text.toString();
    }

    public static String devices() {
        Table table = new Table("llrrrl")
                .row("name", "heaps (* device-local)", "types", "granularity", "atom", "figures from");
        Profiles.all().forEach(entry -> row(table, entry.profile().name(), entry.profile(), entry.source()));
        return table.text("") + """

                Reports are from vulkan.gpuinfo.org, by Sascha Willems and contributors (CC BY 4.0).
                --device also takes "recorded" (the capture device; the default), a device file, or a folder of them.
                """;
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
