package io.heaptape.cli.options;

import io.heaptape.HeaptapeException;
import io.heaptape.cli.terminal.ProgressMeter;
import io.heaptape.explore.Workers;
import java.io.PrintWriter;
import picocli.CommandLine.Option;

/** The option for the number of threads, and the progress bar that goes with long work. */
public final class Parallelism {

    @Option(
            names = "--threads",
            paramLabel = "N",
            description = "How many threads to use. Default: one for each core. The output is the same.")
    private int threads = Runtime.getRuntime().availableProcessors();

    public Workers workers(PrintWriter err) {
        if (threads < 1 || threads > 1024) {
            throw new HeaptapeException("--threads " + threads, "must be from 1 to 1024");
        }
        return new Workers(threads, meter(err));
    }

    public static Workers.Meter meter(PrintWriter err) {
        return new ProgressMeter(err, isTerminal(), System::nanoTime);
    }

    /** The launcher knows. Without it, a console means a terminal, except on Java 22 to 24, which always have one. */
    @SuppressWarnings("SystemConsoleNull")
    public static boolean isTerminal() {
        String told = System.getProperty("heaptape.terminal");
        int java = Runtime.version().feature();
        return told != null ? Boolean.parseBoolean(told) : System.console() != null && (java < 22 || java > 24);
    }
}
