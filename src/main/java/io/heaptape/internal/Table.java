package io.heaptape.internal;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.Collectors;

/** Plain-text columns. */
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

    public List<List<String>> rows() {
        return Collections.unmodifiableList(rows);
    }

    public boolean alignsRight(int column) {
        return alignments.charAt(column) == 'r';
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
                line.append(alignsRight(i) ? space + row.get(i) : row.get(i) + space)
                        .append("  ");
            }
            lines.add(line.toString().stripTrailing());
        }
        return lines;
    }

    /** The table in Markdown, with the first row as its head. No cell can become markup. */
    public String markdown() {
        List<String> lines = new ArrayList<>();
        for (List<String> row : rows) {
            lines.add(row.stream().map(Table::escapeMarkdown).collect(Collectors.joining(" | ", "| ", " |\n")));
        }
        lines.add(
                1,
                alignments
                        .chars()
                        .mapToObj(side -> side == 'r' ? "--:" : "---")
                        .collect(Collectors.joining("|", "|", "|\n")));
        return String.join("", lines);
    }

    /** Text that Markdown shows as it is. The entity after an at sign keeps a forge from seeing a mention. */
    public static String escapeMarkdown(String text) {
        return Words.printable(text)
                .replaceAll("[\\\\`*_\\[\\]<>|~&#!$]|:(?=//)|(?<=www)\\.|^[-+=](?=\\s)", "\\\\$0")
                .replace("@", "@&#8203;");
    }

    /** The {@link #lines}, each with a line end. */
    public String text(String indent) {
        return lines(indent).stream().map(line -> line + "\n").collect(Collectors.joining());
    }
}
