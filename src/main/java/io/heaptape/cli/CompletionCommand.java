package io.heaptape.cli;

import io.heaptape.allocator.config.Strategies;
import io.heaptape.allocator.config.Strategy;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.choice.DeviceChoice;
import java.util.Iterator;
import java.util.stream.Stream;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;

@Command(
        name = "completion",
        description = "Prints a script that completes commands, options and names in bash and zsh.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  source <(heaptape completion)")
public final class CompletionCommand extends Subcommand {
    /** The names that {@code --device} takes. Where none fits, the shell offers files. */
    public static final class Devices implements Iterable<String> {
        @Override
        public Iterator<String> iterator() {
            return DeviceChoice.names().iterator();
        }
    }

    /** The built-in names that {@code --allocator} takes. */
    public static final class Allocators implements Iterable<String> {
        @Override
        public Iterator<String> iterator() {
            return Stream.concat(
                            Strategies.BUILT_IN.stream().map(Strategy::name),
                            Stream.of(AllocatorChoice.RECORDED.name()))
                    .iterator();
        }
    }

    @Override
    public Integer call() {
        CommandLine all = new CommandLine(main);
        Main.COMMANDS.forEach(all::addSubcommand);
        // Left as it is, the script keeps bash from offering files for an option that takes a name or a file.
        main.print(AutoComplete.bash("heaptape", all).replace("compopt +o default", "compopt -o default"));
        return Main.FINE;
    }
}
