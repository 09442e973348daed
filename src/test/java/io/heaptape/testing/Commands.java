package io.heaptape.testing;

import io.heaptape.internal.process.Launch;
import java.nio.file.Path;

/** The commands that Heaptape prints for a user to run. */
public final class Commands {
    private Commands() {}

    /** Runs one in this process. */
    public static Cli run(String command) {
        return Cli.run(
                Launch.parse(command, Path.of("")).words().stream().skip(1).toArray());
    }

    /** Runs the one that a run's output ends with. */
    public static Cli repeat(Cli run) {
        return run(run.out()
                .split("To repeat it, run: ", -1)[1]
                .lines()
                .findFirst()
                .orElseThrow());
    }
}
