package io.heaptape.cli.options;

import java.nio.file.Path;
import picocli.CommandLine.Option;

/** The option that names the trace to write. */
public final class TapeOutput {
    @Option(
            names = {"-o", "--output"},
            required = true,
            paramLabel = "OUT.tape",
            description = "The file to write.")
    public Path file;
}
