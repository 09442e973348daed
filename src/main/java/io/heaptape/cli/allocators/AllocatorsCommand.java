package io.heaptape.cli.allocators;

import io.heaptape.cli.Main;
import io.heaptape.cli.Subcommand;
import io.heaptape.cli.options.AllocatorSources;
import io.heaptape.report.Listings;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "allocators",
        description = "Lists the allocators, with their options and defaults.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape allocators")
public final class AllocatorsCommand extends Subcommand {
    @Mixin
    private AllocatorSources sources = new AllocatorSources();

    @Override
    public Integer call() {
        main.print(Listings.allocators(sources.choice().strategies()));
        return Main.FINE;
    }
}
