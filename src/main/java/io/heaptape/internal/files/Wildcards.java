package io.heaptape.internal.files;

import java.util.BitSet;

/**
 * A pattern for paths, where {@code *} and {@code ?} match within a name and {@code **} across folders. A regular
 * expression for one can take exponential time, so this follows every way of matching at once.
 */
public record Wildcards(String pattern) {
    public boolean matches(String path) {
        int[] text = path.codePoints().toArray();
        // The positions in the path up to which the pattern so far can match.
        BitSet reached = new BitSet();
        reached.set(0);
        for (int at = 0; at < pattern.length() && !reached.isEmpty(); ) {
            String part = partAt(at);
            at += part.length();
            reached = after(part, reached, text);
        }
        return reached.get(text.length);
    }

    private String partAt(int at) {
        if (pattern.startsWith("**", at)) {
            return pattern.startsWith("**/", at) ? "**/" : "**";
        }
        return Character.toString(pattern.codePointAt(at));
    }

    private static BitSet after(String part, BitSet before, int[] text) {
        BitSet after = part.startsWith("*") ? (BitSet) before.clone() : new BitSet();
        for (int i = before.nextSetBit(0); i < text.length; i++) {
            boolean takes = switch (part) {
                case "**" -> true;
                case "**/" -> text[i] == '/';
                case "*" -> after.get(i) && text[i] != '/';
                case "?" -> before.get(i) && text[i] != '/';
                default -> before.get(i) && text[i] == part.codePointAt(0);
            };
            if (takes) {
                after.set(i + 1);
            }
        }
        return after;
    }
}
