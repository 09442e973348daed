package io.heaptape.importer;

import io.heaptape.internal.TextInput;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The top-level objects that gfxrecon-convert writes, whether they are a line each, spread over lines, or the elements of an array. */
final class JsonObjects {
    /** How the converter's log lines start. They share standard output with its JSON. */
    static final String LOG = "[gfxrecon]";

    private final TextInput input;
    private final Consumer<String> log;
    private String line = "";
    private int at;
    private long firstLine;

    JsonObjects(TextInput input, Consumer<String> log) {
        this.input = input;
        this.log = log;
    }

    /** The line on which the last object began. */
    long line() {
        return firstLine;
    }

    /** The text of the next object, or null at the end. One that is never closed is returned as far as it goes. */
    @Nullable
    String next() {
        if (!skipSeparators()) {
            return null;
        }
        firstLine = input.line();
        StringBuilder text = new StringBuilder();
        int depth = 0;
        do {
            int start = at;
            boolean quoted = false;
            while (at < line.length()) {
                char c = line.charAt(at++);
                if (quoted && c == '\\') {
                    at = Math.min(at + 1, line.length());
                } else if (c == '"') {
                    quoted = !quoted;
                } else if (!quoted && (c == '{' || c == '}')) {
                    depth += c == '{' ? 1 : -1;
                    if (depth <= 0) {
                        return text.append(line, start, at).toString();
                    }
                }
            }
            text.append(line, start, at).append('\n');
            // An object that starts a line of its own is the next one: this one was cut short.
        } while (depth > 0 && text.length() <= TextInput.MAX_CHARS && advance() && !line.startsWith("{\""));
        return text.toString().stripTrailing();
    }

    private boolean skipSeparators() {
        do {
            // Version 1 ends an object's line only when it starts the next, so a log line can follow an object.
            while (!takeLog() && at < line.length() && " \t[],".indexOf(line.charAt(at)) >= 0) {
                at++;
            }
        } while (at == line.length() && advance());
        return at < line.length();
    }

    private boolean advance() {
        String next;
        do {
            next = input.nextLine();
            line = next == null ? "" : next;
            at = 0;
        } while (takeLog());
        return next != null;
    }

    /** Passes on the rest of the line if that is the log's, and says whether it was. */
    private boolean takeLog() {
        if (!line.startsWith(LOG, at)) {
            return false;
        }
        log.accept(line.substring(at + LOG.length()).strip());
        at = line.length();
        return true;
    }
}
