package io.heaptape.cli.terminal;

import io.heaptape.explore.Workers;
import java.io.PrintWriter;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/** Shows how far long work has come, and the time left: as a bar on a terminal, and in a log as a line now and then. */
public final class ProgressMeter implements Workers.Meter {
    private static final int WIDTH = 30;
    private static final long SECOND = TimeUnit.SECONDS.toNanos(1);

    private final PrintWriter err;
    private final boolean terminal;
    private final LongSupplier clock;
    private String work = "";
    private long began;
    private long nextLine;
    private String shown = "";

    public ProgressMeter(PrintWriter err, boolean terminal, LongSupplier nanos) {
        this.err = err;
        this.terminal = terminal;
        this.clock = nanos;
    }

    @Override
    public void show(String what, long done, long total) {
        if (!what.equals(work)) {
            work = what;
            began = clock.getAsLong();
            nextLine = 30 * SECOND;
        }
        long spent = clock.getAsLong() - began;
        if (terminal) {
            int filled = (int) (WIDTH * done / Math.max(1, total));
            draw(
                    done >= total
                            ? ""
                            : what + " [" + "#".repeat(filled) + ".".repeat(WIDTH - filled) + "] "
                                    + state(done, total, spent));
        } else if (spent >= nextLine && done < total) {
            nextLine = spent + 30 * SECOND;
            err.println(what + ": " + state(done, total, spent));
            err.flush();
        }
    }

    private static String state(long done, long total, long spent) {
        String share = 100 * done / total + "%";
        if (done == 0 || spent < SECOND) {
            return share;
        }
        long seconds = Math.round((double) spent / SECOND * (total - done) / done);
        return share + ", " + (seconds < 100 ? seconds + " s" : (seconds + 30) / 60 + " min") + " left";
    }

    private void draw(String bar) {
        if (!bar.equals(shown)) {
            err.print("\r" + " ".repeat(shown.length()) + "\r" + bar);
            err.flush();
            shown = bar;
        }
    }
}
