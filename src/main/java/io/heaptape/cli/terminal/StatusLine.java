package io.heaptape.cli.terminal;

import java.io.PrintWriter;

/** The last line of a terminal, which is drawn over as things change. */
public final class StatusLine {
    private final PrintWriter err;
    private String shown = "";

    public StatusLine(PrintWriter err) {
        this.err = err;
    }

    /** The cursor is left at the line's start, so that whatever else is printed writes over it. */
    public synchronized void show(String line) {
        if (!line.equals(shown)) {
            err.print("\r" + line + " ".repeat(Math.max(0, shown.length() - line.length())) + "\r");
            err.flush();
            shown = line;
        }
    }

    /** Prints a line that stays. */
    public synchronized void say(String line) {
        show("");
        err.println(line);
        err.flush();
    }
}
