package io.heaptape.importer;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.TextInput;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The top-level objects of a text, whether they are a line each, spread over lines, or the elements of an array. There
 * may be comments between them, and gfxrecon-convert's log.
 */
public final class JsonObjects {
    /** How the converter's log lines start. They share standard output with its JSON. */
    public static final String LOG = "[gfxrecon]";

    private static final int HEAD = 4096;

    private final TextInput input;
    private final @Nullable Consumer<String> log;
    /** The present line, or a piece of it. */
    private String piece = "";

    private int at;
    private boolean startsLine;
    private boolean ended;
    private long firstLine;
    private int depth;
    private boolean quoted;
    private boolean escaped;

    /** The separators that may come next. An array is the whole text, except among the converter's log. */
    private String separators;

    /** Takes the converter's output, or with no {@code log}, a text that holds nothing but JSON. */
    public JsonObjects(TextInput input, @Nullable Consumer<String> log) {
        this.separators = log == null ? "[" : "[],";
        this.input = input;
        this.log = log;
    }

    /** The line on which the last object began. */
    public long line() {
        return firstLine;
    }

    /** Whether the text ended within the last object. */
    public boolean cutShort() {
        return ended && depth > 0;
    }

    /**
     * The text of the next object, or null at the end. One that is never closed is returned as far as it goes.
     *
     * @param startSuffices whether no more is wanted of a long object that starts so. It may then be of any length
     */
    public @Nullable String next(Predicate<CharSequence> startSuffices) {
        if (!skipSeparators()) {
            return null;
        }
        firstLine = input.line();
        depth = 0;
        separators = separators.equals("[") ? "," : separators;
        StringBuilder text = new StringBuilder();
        boolean wanted = true;
        while (true) {
            int start = at;
            boolean closed = scan();
            if (wanted) {
                boolean hadHead = text.length() >= HEAD;
                text.append(piece, start, at).append(closed || input.midLine() ? "" : "\n");
                wanted = hadHead || text.length() < HEAD || !startSuffices.test(text);
            }
            if (text.length() > TextInput.MAX_CHARS) {
                throw new HeaptapeException(
                        input.name() + ":" + firstLine,
                        "the object is longer than the limit of " + TextInput.MAX_CHARS + " characters");
            }
            if (closed && log == null && piece.startsWith("{", at)) {
                throw new HeaptapeException(
                        input.name() + ":" + input.line(), "there is more after the JSON object's closing }");
            }
            // An object that starts a line of its own is the next one: this one was cut short.
            if (closed || (depth == 0 && !input.midLine()) || !advance() || (startsLine && piece.startsWith("{\""))) {
                return text.toString().stripTrailing();
            }
        }
    }

    /** Moves to the end of the object, and says so, or else to the end of the piece. */
    private boolean scan() {
        while (at < piece.length()) {
            char c = piece.charAt(at++);
            if (escaped || (quoted && c == '\\')) {
                escaped = !escaped;
            } else if (c == '"') {
                quoted = !quoted;
            } else if (!quoted && (c == '{' || c == '}')) {
                depth += c == '{' ? 1 : -1;
                if (depth <= 0) {
                    return true;
                }
            } else if (!quoted && c == '/') {
                at = Math.max(at, afterComment(at - 1));
            }
        }
        return false;
    }

    /** Where a comment that starts at a position ends, or that position if none starts there. */
    private int afterComment(int start) {
        if (piece.startsWith("/*", start) && piece.indexOf("*/", start + 2) >= 0) {
            return piece.indexOf("*/", start + 2) + 2;
        }
        return piece.startsWith("//", start) || piece.startsWith("#", start) ? piece.length() : start;
    }

    /** Passes over what is left of the last object's line, if that is the end of a string which was not escaped. */
    public void skipDebris() {
        if (at < piece.length() && " \t,][{".indexOf(piece.charAt(at)) < 0) {
            at = piece.length();
        }
    }

    private boolean skipSeparators() {
        do {
            // Version 1 of the converter ends an object's line only when it starts the next, so its log can follow one.
            while (!takeLog() && at < piece.length()) {
                if (Character.isWhitespace(piece.charAt(at)) || separators.indexOf(piece.charAt(at)) >= 0) {
                    separators = log == null && piece.charAt(at) == '[' ? "]," : separators;
                    at++;
                } else if (afterComment(at) > at) {
                    at = afterComment(at);
                } else {
                    return true;
                }
            }
        } while (advance());
        return false;
    }

    private boolean advance() {
        do {
            startsLine = !input.midLine();
            quoted &= !startsLine;
            escaped &= !startsLine;
            String next = input.nextPiece();
            ended = next == null;
            piece = next == null ? "" : next;
            at = 0;
        } while (startsLine && takeLog());
        return !ended;
    }

    /** Passes on the rest of the line if that is the log's, and says whether it was. */
    private boolean takeLog() {
        if (log == null || !piece.startsWith(LOG, at)) {
            return false;
        }
        log.accept(piece.substring(at + LOG.length()).strip());
        at = piece.length();
        return true;
    }
}
