package io.heaptape.internal;

import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;

/** Names as users type and read them. */
public final class Words {
    private static final int LINE = 120;

    private Words() {}

    /** The written form of a constant: {@code OPTIMAL_IMAGE} is {@code optimal-image}. */
    public static String of(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    /** Reduces a name to what tells it from others: letter case, hyphens, underscores and spaces do not. */
    public static String fold(String name) {
        StringBuilder folded = new StringBuilder(name.length());
        for (int i = 0; i < name.length(); i++) {
            char c = name.charAt(i);
            if (c != '-' && c != '_' && !Character.isWhitespace(c)) {
                folded.append(Character.toLowerCase(c));
            }
        }
        return folded.toString();
    }

    /**
     * Finds the choice with the given name.
     *
     * @throws IllegalArgumentException with a suggestion, if there is none
     */
    public static <T> T choose(String what, String name, Collection<T> choices, Function<T, String> nameOf) {
        for (T choice : choices) {
            if (nameOf.apply(choice).equals(name)) {
                return choice;
            }
        }
        String folded = fold(name);
        for (T choice : choices) {
            if (fold(nameOf.apply(choice)).equals(folded)) {
                return choice;
            }
        }
        throw new IllegalArgumentException(
                unknown(what, name, choices.stream().map(nameOf).toList()));
    }

    /** Says that a name is unknown, and suggests the nearest known one or else lists them. */
    public static String unknown(String what, String name, List<String> known) {
        String shown = shorten(name, LINE);
        String start = "unknown " + what + " " + quote(shown);
        if (known.isEmpty()) {
            return start + "; there are none here";
        }
        String typed = fold(shown);
        String nearest = Collections.min(known, Comparator.comparingInt(k -> distance(typed, fold(k))));
        return distance(typed, fold(nearest)) <= Math.max(2, typed.length() / 3)
                ? start + "; did you mean " + quote(nearest) + "?"
                : start + "; expected one of " + String.join(", ", known);
    }

    private static int distance(String a, String b) {
        int[] row = new int[b.length() + 1];
        Arrays.setAll(row, j -> j);
        for (int i = 1; i <= a.length(); i++) {
            int diagonal = row[0];
            row[0] = i;
            for (int j = 1; j <= b.length(); j++) {
                int replace = diagonal + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.min(replace, Math.min(row[j], row[j - 1]) + 1);
            }
        }
        return row[b.length()];
    }

    /** A user's text in quotes, safe to print and no longer than a line. */
    public static String quote(String text) {
        return '"' + printable(shorten(text, LINE)) + '"';
    }

    /** No more than so many characters of a text, with dots for the rest. */
    public static String shorten(String text, int most) {
        return text.codePointCount(0, text.length()) <= most
                ? text
                : text.substring(0, text.offsetByCodePoints(0, most)) + "...";
    }

    /** Escapes whatever would break a line, steer a terminal or reorder the text around it. */
    public static String printable(String text) {
        StringBuilder out = new StringBuilder(text.length());
        text.codePoints().forEach(c -> {
            // Fixed ranges rather than Unicode categories, which differ between JDKs.
            if (Character.isISOControl(c)
                    || (c >= 0x2028 && c <= 0x202e)
                    || (c >= 0x2066 && c <= 0x2069)
                    || (c >= Character.MIN_SURROGATE && c <= Character.MAX_SURROGATE)) {
                out.append("\\u").append(HexFormat.of().toHexDigits((char) c));
            } else {
                out.appendCodePoint(c);
            }
        });
        return out.toString();
    }

    /** A count with its noun: "1 block", "2 blocks". */
    public static String count(long count, String noun) {
        return count + " " + noun + (count == 1 ? "" : noun.endsWith("s") ? "es" : "s");
    }
}
