package io.heaptape.cli;

import io.heaptape.report.Listings;
import picocli.CommandLine.Command;

@Command(
        name = "allocators",
        description = "Lists the allocators, with their options and defaults.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape allocators")
final class AllocatorsCommand extends Subcommand {
    @Override
    public Integer call() {
        main.print(Listings.allocators(allocators().strategies()));
        return Main.FINE;
    }
}
