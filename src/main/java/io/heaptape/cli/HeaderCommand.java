package io.heaptape.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;
import picocli.CommandLine.Command;

@Command(
        name = "header",
        description = "Prints heaptape.h, which makes a C or C++ allocator a program for exec:COMMAND.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape header > heaptape.h")
final class HeaderCommand extends Subcommand {
    @Override
    public Integer call() throws IOException {
        try (InputStream in =
                Objects.requireNonNull(HeaderCommand.class.getResourceAsStream("/io/heaptape/c/heaptape.h"))) {
            main.print(new String(in.readAllBytes(), UTF_8));
        }
        return Main.FINE;
    }
}
