package io.heaptape.cli;

import java.nio.file.Path;
import picocli.CommandLine.Option;

/** The option that names the trace to write. */
final class TapeOutput {
    @Option(
            names = {"-o", "--output"},
            required = true,
            paramLabel = "OUT.tape",
            description = "The file to write.")
    Path file;
}
