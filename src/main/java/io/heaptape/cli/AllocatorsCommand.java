package io.heaptape.cli;

import io.heaptape.report.Listings;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "allocators",
        description = "Lists the allocators, with their options and defaults.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape allocators")
final class AllocatorsCommand extends Subcommand {
    @Mixin
    private AllocatorSources sources = new AllocatorSources();

    @Override
    public Integer call() {
        main.print(Listings.allocators(sources.choice().strategies()));
        return Main.FINE;
    }
}
