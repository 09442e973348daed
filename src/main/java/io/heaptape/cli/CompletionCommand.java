package io.heaptape.cli;

import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;

@Command(
        name = "completion",
        description = "Prints a script that completes commands and options in bash and zsh.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  source <(heaptape completion)")
final class CompletionCommand extends Subcommand {
    @Override
    public Integer call() {
        CommandLine all = new CommandLine(main);
        Main.COMMANDS.forEach(all::addSubcommand);
        main.print(AutoComplete.bash("heaptape", all));
        return Main.FINE;
    }
}
