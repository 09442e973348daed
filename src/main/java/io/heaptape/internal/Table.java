package io.heaptape.internal;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/** Plain-text columns. */
@Internal
public final class Table {
    private final String alignments;
    private final List<List<String>> rows = new ArrayList<>();

    /** A table with one column for each letter: {@code l} aligns it left and {@code r} right. */
    public Table(String alignments) {
        this.alignments = alignments;
    }

    public Table row(Object... cells) {
        return row(Arrays.asList(cells));
    }

    public Table row(List<?> cells) {
        rows.add(cells.stream().map(cell -> Words.printable(cell.toString())).toList());
        return this;
    }

    /** The rows, each after the indent and with no space at its end. */
    public List<String> lines(String indent) {
        int[] widths = new int[alignments.length()];
        for (List<String> row : rows) {
            for (int i = 0; i < row.size(); i++) {
                widths[i] = Math.max(widths[i], row.get(i).length());
            }
        }
        List<String> lines = new ArrayList<>();
        for (List<String> row : rows) {
            StringBuilder line = new StringBuilder(indent);
            for (int i = 0; i < row.size(); i++) {
                String space = " ".repeat(widths[i] - row.get(i).length());
                line.append(alignments.charAt(i) == 'r' ? space + row.get(i) : row.get(i) + space)
                        .append("  ");
            }
            lines.add(line.toString().stripTrailing());
        }
        return lines;
    }

    /** The {@link #lines}, each with a line end. */
    public String text(String indent) {
        return lines(indent).stream().map(line -> line + "\n").collect(Collectors.joining());
    }
}
