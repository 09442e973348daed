package io.heaptape.report.html;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heaptape.internal.Json;
import io.heaptape.report.Document;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * One HTML file that works offline. All that a trace names reaches it escaped, or as JSON that the scripts put there as
 * text.
 */
final class Page {
    private static final String LIBRARIES = "/META-INF/resources/webjars/";
    private static final String UPLOT = LIBRARIES + "uplot/1.6.30/dist/";
    private static final List<String> SCRIPTS = List.of(
            UPLOT + "uPlot.iife.min.js",
            LIBRARIES + "d3-hierarchy/3.1.2/dist/d3-hierarchy.min.js",
            "page.js",
            "axis.js",
            "charts.js",
            "map.js",
            "history.js",
            "timeline.js",
            "groups.js",
            "stack.js",
            "treemap.js",
            "bars.js",
            "cases.js",
            "blocks.js",
            "report.js");

    private Page() {}

    /** A page with a title, some HTML above its pictures and some below, and what the scripts draw. */
    static String of(String title, String above, String below, Map<String, Object> content) {
        Map<String, Object> data = new TreeMap<>(Map.of("runs", List.of(), "cases", List.of(), "changes", List.of()));
        data.putAll(content);
        Map<String, String> parts = Map.of(
                "title",
                Document.escapeHtml(title),
                "above",
                above,
                "below",
                below,
                "styles",
                resource(UPLOT + "uPlot.min.css") + resource("report.css"),
                "data",
                embedded(data),
                "scripts",
                SCRIPTS.stream().map(Page::resource).collect(Collectors.joining("\n")));
        return Pattern.compile("/\\*\\{(\\w+)}\\*/")
                .matcher(resource("report.html"))
                .replaceAll(slot -> Matcher.quoteReplacement(Objects.requireNonNull(parts.get(slot.group(1)))));
    }

    /** JSON that cannot end the script element that it is in. */
    static String embedded(Object value) {
        return Json.line(value).replace("<", "\\u003c");
    }

    private static String resource(String name) {
        try (InputStream in = Page.class.getResourceAsStream(name)) {
            return new String(Objects.requireNonNull(in, name).readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
