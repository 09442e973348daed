package io.heaptape.internal;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Byte counts as people write and read them. */
public final class Sizes {
    public static final long KIB = 1L << 10;
    public static final long MIB = 1L << 20;
    public static final long GIB = 1L << 30;

    private static final List<String> UNITS = List.of("B", "KiB", "MiB", "GiB", "TiB");
    private static final Pattern DECIMAL = Pattern.compile("(\\d{1,30}(?:\\.\\d{1,30})?)\\s*(?:([kmgt])(?:i?b)?|b)?");
    private static final Pattern HEX = Pattern.compile("0x([0-9a-f]{1,30})");

    private Sizes() {}

    /**
     * Reads {@code 64MiB}, {@code 64 mb}, {@code 0x4000000} or {@code 67108864}. Every unit is a power of 1024.
     *
     * @throws IllegalArgumentException if the text is not a whole number of bytes below 2^63
     */
    public static long parse(String text) {
        String plain = text.strip().toLowerCase(Locale.ROOT);
        Matcher hex = HEX.matcher(plain);
        Matcher decimal = DECIMAL.matcher(plain);
        BigDecimal bytes;
        if (hex.matches()) {
            bytes = new BigDecimal(new BigInteger(hex.group(1), 16));
        } else if (decimal.matches()) {
            String unit = decimal.group(2);
            int shift = unit == null ? 0 : 10 * (1 + "kmgt".indexOf(unit));
            bytes = new BigDecimal(decimal.group(1)).multiply(BigDecimal.valueOf(1L << shift));
        } else {
            throw new IllegalArgumentException(Words.quote(text) + " is not a size such as 4096, 0x1000 or 64MiB");
        }
        try {
            return bytes.longValueExact();
        } catch (ArithmeticException e) {
            throw new IllegalArgumentException(Words.quote(text) + " is not a whole number of bytes below 2^63", e);
        }
    }

    /** A rounded size for reading, such as {@code 1.5 MiB}. */
    public static String format(long bytes) {
        int unit = Math.min(UNITS.size() - 1, (63 - Long.numberOfLeadingZeros(Math.abs(bytes) | 1)) / 10);
        return unit == 0
                ? bytes + " B"
                : String.format(Locale.ROOT, "%.1f %s", (double) bytes / (1L << (10 * unit)), UNITS.get(unit));
    }

    /** A change in size for reading, such as {@code +1.5 MiB}. */
    public static String signed(long bytes) {
        return (bytes > 0 ? "+" : "") + format(bytes);
    }

    /** The shortest exact form that {@link #parse} reads, such as {@code 64MiB}. */
    public static String exact(long bytes) {
        int unit = bytes == 0 ? 0 : Math.min(UNITS.size() - 1, Long.numberOfTrailingZeros(bytes) / 10);
        return unit == 0 ? Long.toString(bytes) : (bytes >> (10 * unit)) + UNITS.get(unit);
    }
}
