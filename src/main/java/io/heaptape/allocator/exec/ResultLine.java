package io.heaptape.allocator.exec;

import io.heaptape.internal.Fields;
import io.heaptape.internal.Json;
import org.jspecify.annotations.Nullable;

/**
 * The line with which the program ends a call. The two common forms, a bare "done" and a placement, are read without
 * the JSON parser.
 */
final class ResultLine {
    /** What errors call the line that was just read. */
    static final String LINE = "that line";

    private static final String BARE_TEXT = "{\"op\":\"done\"}";
    private static final ResultLine BARE = new ResultLine(Json.parse(BARE_TEXT, LINE, 0), null);
    private static final String[] BEFORE_NUMBERS = {"{\"op\":\"done\",\"block\":", ",\"offset\":", ",\"granted\":"};
    private static final int MOST_DIGITS = 18;

    /** Its keys, unless it is a {@link #placement}. */
    final Fields fields;

    /** The block, the offset and the bytes granted, if it has just those, as heaptape.h writes them. */
    final long @Nullable [] placement;

    ResultLine(Fields fields, long @Nullable [] placement) {
        this.fields = fields;
        this.placement = placement;
    }

    /** Reads a bare "done" or a placement without the JSON parser. Returns null for any other line. */
    static @Nullable ResultLine usual(String text) {
        if (text.equals(BARE_TEXT)) {
            return BARE;
        }
        long[] numbers = new long[BEFORE_NUMBERS.length];
        int at = 0;
        for (int i = 0; i < numbers.length; i++) {
            if (!text.startsWith(BEFORE_NUMBERS[i], at)) {
                return null;
            }
            int start = at + BEFORE_NUMBERS[i].length();
            for (at = start; at < text.length() && text.charAt(at) >= '0' && text.charAt(at) <= '9'; at++) {
                numbers[i] = 10 * numbers[i] + text.charAt(at) - '0';
            }
            if (at == start || at > start + MOST_DIGITS) {
                return null;
            }
        }
        return at == text.length() - 1 && text.charAt(at) == '}' ? new ResultLine(BARE.fields, numbers) : null;
    }

    boolean failed() {
        return fields != BARE.fields
                && fields.has("failed")
                && !fields.value("failed").equals(false);
    }

    boolean unsupported() {
        return fields != BARE.fields && fields.flag("unsupported");
    }
}
