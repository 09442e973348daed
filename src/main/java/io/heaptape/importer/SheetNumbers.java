package io.heaptape.importer;

import io.heaptape.internal.Fields;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import java.math.BigDecimal;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads the whole numbers of one file as spreadsheets write them: with digits in groups, or with an exponent. */
final class SheetNumbers {
    /** Digits in groups of three, or in India of two and a last three, and perhaps a fraction of zeros. */
    private static final Pattern GROUPED =
            Pattern.compile("([1-9]\\d{0,2}([.,' \u2019\u2009\u202f])(?:\\d{2,3}\\2){0,9}\\d{3})((?!\\2)[.,]0+)?");

    private static final Pattern FRACTION = Pattern.compile("(\\d{1,19})([.,])0+");
    private static final Pattern EXPONENT = Pattern.compile("\\d(?:[.,]\\d{1,30})?[eE]\\+?\\d{1,2}");
    private static final Pattern AMBIGUOUS = Pattern.compile("[1-9]\\d{0,2}([.,])000");

    private final Set<String> groupMarks = new HashSet<>();
    private final Set<String> decimalMarks = new HashSet<>();
    private final Consumer<String> remarks;
    private boolean warned;

    /** Learns from a file's cells whether its 1.000 is one or a thousand. */
    SheetNumbers(Stream<String> cells, Consumer<String> remarks) {
        this.remarks = remarks;
        cells.filter(cell -> !AMBIGUOUS.matcher(cell).matches()).forEach(cell -> {
            Matcher grouped = GROUPED.matcher(cell);
            Matcher fraction = FRACTION.matcher(cell);
            if (grouped.matches()) {
                groupMarks.add(grouped.group(2));
            } else if (fraction.matches()) {
                decimalMarks.add(fraction.group(2));
            }
        });
    }

    long whole(Fields row, String key) {
        String text = row.text(key);
        Matcher ambiguous = AMBIGUOUS.matcher(text);
        if (ambiguous.matches()) {
            boolean groups = groupMarks.contains(ambiguous.group(1));
            if (groups == decimalMarks.contains(ambiguous.group(1))) {
                throw row.error(key, "is " + Words.quote(text) + "; write it with no separators");
            }
            return Long.parseLong(text.substring(0, ambiguous.start(1))) * (groups ? 1000 : 1);
        }
        return row.at(key, () -> Sizes.parse(plain(row, key, text)));
    }

    private String plain(Fields row, String key, String text) {
        Matcher grouped = GROUPED.matcher(text);
        Matcher fraction = FRACTION.matcher(text);
        if (grouped.matches()) {
            return grouped.group(1).replace(grouped.group(2), "");
        }
        if (!EXPONENT.matcher(text).matches()) {
            return fraction.matches() ? fraction.group(1) : text;
        }
        BigDecimal number = new BigDecimal(text.replace(',', '.'));
        if (number.scale() < 0 && !warned) {
            warned = true;
            remarks.accept(row.place(key) + ": " + text + " is read as " + number.toPlainString()
                    + "; if a spreadsheet rounded it and its like, export all their digits");
        }
        return number.toPlainString();
    }
}
