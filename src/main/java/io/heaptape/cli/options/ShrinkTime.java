package io.heaptape.cli.options;

import io.heaptape.allocator.exec.Exec;
import io.heaptape.cli.terminal.StatusLine;
import io.heaptape.explore.shrink.ShrinkDeadline;
import io.heaptape.internal.Words;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option that bounds shrinking, and the progress that is shown meanwhile. */
public final class ShrinkTime {
    private static final long SECONDS_BETWEEN_LINES = 3;

    @Option(
            names = "--shrink-time",
            paramLabel = "SECONDS",
            description = "How long to shrink a finding, at most. Default: " + ShrinkDeadline.DEFAULT_SECONDS + ".")
    private String seconds = Integer.toString(ShrinkDeadline.DEFAULT_SECONDS);

    private @Nullable StatusLine status;
    private long nextLine;

    public Duration limit() {
        return Exec.Settings.seconds(seconds, "--shrink-time");
    }

    /** Starts the clock. Progress is one line that changes on a terminal, and a line now and then in a log. */
    public ShrinkDeadline start(PrintWriter err, String rule) {
        StatusLine line = new StatusLine(err);
        status = line;
        nextLine = SECONDS_BETWEEN_LINES;
        boolean terminal = Parallelism.isTerminal();
        long began = System.nanoTime();
        return new ShrinkDeadline(limit(), events -> {
            long spent = TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - began);
            String text = "shrinking " + rule + ": " + Words.count(events, "event") + " after " + spent + " s";
            if (terminal) {
                line.show(text);
            } else if (spent >= nextLine) {
                nextLine = spent + Math.max(SECONDS_BETWEEN_LINES, spent / 4);
                line.say(text);
            }
        });
    }

    /** Takes the progress off the terminal, and says so if shrinking was cut short. */
    public void end(ShrinkDeadline deadline) {
        StatusLine line = Objects.requireNonNull(status);
        line.show("");
        if (deadline.ranOut()) {
            line.say("warning: shrinking ran out of time; a longer --shrink-time may give a smaller trace");
        }
    }
}
