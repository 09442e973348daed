package io.heaptape.cli.allocators;

import io.heaptape.cli.Subcommand;
import io.heaptape.cli.options.AllocatorSources;
import io.heaptape.golden.suite.Suite;
import java.nio.file.Files;
import java.nio.file.Path;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** A command that acts on the cases of a suite. */
abstract class SuiteCommand extends Subcommand {
    @Parameters(paramLabel = "SUITE", arity = "0..1", description = "The suite file. Default: golden/suite.toml.")
    private Path suite = Path.of("golden", "suite.toml");

    @Option(
            names = "--filter",
            paramLabel = "TEXT",
            description = "Only the cases and golden files whose names contain this.")
    String filter = "";

    @Mixin
    private AllocatorSources sources = new AllocatorSources();

    Path file() {
        return Files.isDirectory(suite) ? suite.resolve("suite.toml") : suite;
    }

    Suite suite() {
        return new Suite(file(), sources.choice());
    }
}
