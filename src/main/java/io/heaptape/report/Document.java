package io.heaptape.report;

import io.heaptape.internal.Table;
import io.heaptape.internal.Words;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Paragraphs, lists and tables, written once for a terminal, Markdown and HTML. No text in them can become markup. */
public final class Document {
    private static final String INDENT = "  ";

    /** One part in each form. In a terminal it ends with a line end. */
    private record Part(String text, String markdown, String html) {}

    private static final Part GAP = new Part("\n", "", "");

    private final List<Part> parts = new ArrayList<>();

    public Document heading(String text) {
        return add(Words.printable(text) + "\n", "### " + Table.escapeMarkdown(text), tag("h3", escapeHtml(text)));
    }

    /** A paragraph, which in a terminal is one line. */
    public Document line(String text) {
        return add(Words.printable(text) + "\n", Table.escapeMarkdown(text), tag("p", escapeHtml(text)));
    }

    public Document lines(Collection<String> texts) {
        texts.forEach(this::line);
        return this;
    }

    /** An empty line in a terminal, if something comes before it. The other forms set their parts apart by themselves. */
    public Document gap() {
        if (!parts.isEmpty() && !endsWithGap()) {
            parts.add(GAP);
        }
        return this;
    }

    private boolean endsWithGap() {
        return !parts.isEmpty() && parts.get(parts.size() - 1).equals(GAP);
    }

    public Document items(List<String> items) {
        return items.isEmpty()
                ? this
                : add(
                        join(items, item -> INDENT + Words.printable(item) + "\n"),
                        join(items, item -> "- " + Table.escapeMarkdown(item) + "\n"),
                        tag("ul", join(items, item -> tag("li", escapeHtml(item)))));
    }

    /** What to type or to save in a file, below an item. */
    public Document code(String code) {
        List<String> lines = code.lines().map(Words::printable).toList();
        String indented = join(lines, line -> INDENT.repeat(3) + line + "\n");
        return add(
                indented,
                indented,
                tag(
                        "pre",
                        String.join(
                                "\n", lines.stream().map(Document::escapeHtml).toList())));
    }

    /** A table whose first row is its head. */
    public Document table(Table table) {
        return add(table.text(""), table.markdown(), html(table, "th"));
    }

    /** A table with a header row, indented below the line that introduces it. */
    public Document subtable(Table table) {
        return add(table.text(INDENT), table.markdown(), html(table, "th"));
    }

    /** Rows with no head, below the line that leads to them. */
    public Document rows(Table table) {
        return table.rows().isEmpty()
                ? this
                : add(
                        table.text(INDENT),
                        join(table.rows(), row -> "- " + Table.escapeMarkdown(String.join(" ", row)) + "\n"),
                        html(table, "td"));
    }

    public Document add(Document other) {
        parts.addAll(other.parts);
        return this;
    }

    private Document add(String text, String markdown, String html) {
        parts.add(new Part(text, markdown.stripTrailing(), html));
        return this;
    }

    public String text() {
        return join(parts, Part::text);
    }

    public String markdown() {
        String all = join(parts, part -> part.equals(GAP) ? "" : part.markdown + "\n\n");
        return endsWithGap() || all.isEmpty() ? all : all.stripTrailing() + "\n";
    }

    public String html() {
        return join(parts, Part::html);
    }

    private static String html(Table table, String firstRowsTag) {
        StringBuilder rows = new StringBuilder();
        for (List<String> row : table.rows()) {
            String name = rows.isEmpty() ? firstRowsTag : "td";
            rows.append("<tr>");
            for (int i = 0; i < row.size(); i++) {
                rows.append("<" + name + (table.alignsRight(i) ? " class=\"number\">" : ">") + escapeHtml(row.get(i))
                        + "</" + name + ">");
            }
            rows.append("</tr>");
        }
        return tag("table", rows.toString());
    }

    private static String tag(String name, String html) {
        return "<" + name + ">" + html + "</" + name + ">";
    }

    /** Text that HTML and SVG show as it is, in an element or a quoted attribute. */
    public static String escapeHtml(String text) {
        return Words.printable(text)
                .replace("&", "&amp;")
                .replace("<", "&lt;")
                .replace(">", "&gt;")
                .replace("\"", "&quot;")
                .replace("'", "&#39;");
    }

    private static <T> String join(List<T> items, Function<T, String> text) {
        return items.stream().map(text).collect(Collectors.joining());
    }
}
