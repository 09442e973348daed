package io.heaptape.internal;

import io.heaptape.HeaptapeException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.tomlj.Toml;
import org.tomlj.TomlArray;
import org.tomlj.TomlParseError;
import org.tomlj.TomlParseResult;
import org.tomlj.TomlPosition;
import org.tomlj.TomlTable;

/** Reads a TOML file into {@link Fields}. */
public final class TomlFile {
    private TomlFile() {}

    public static Fields read(Path file) {
        return parse(TextInput.read(file), file.toString());
    }

    public static Fields parse(String text, String file) {
        TomlParseResult parsed;
        try {
            parsed = Toml.parse(text);
        } catch (AssertionError | RuntimeException e) {
            // The parser trips over some broken files while it recovers from their first error.
            throw new HeaptapeException(file + ":" + lineThatTrips(text), "not valid TOML: " + e.getMessage());
        }
        if (parsed.hasErrors()) {
            TomlParseError error = parsed.errors().get(0);
            throw new HeaptapeException(file + ":" + error.position().line(), "not valid TOML: " + error.getMessage());
        }
        return table(parsed, file, 1, 0);
    }

    /** The parser gives no position when it trips, so this finds how many lines it takes. */
    private static int lineThatTrips(String text) {
        List<String> lines = List.of(text.split("(?<=\n)", -1));
        int passes = 0;
        int trips = lines.size();
        while (trips - passes > 1) {
            int middle = (passes + trips) >>> 1;
            try {
                Toml.parse(String.join("", lines.subList(0, middle)));
                passes = middle;
            } catch (AssertionError | RuntimeException e) {
                trips = middle;
            }
        }
        return trips;
    }

    private static Fields table(TomlTable table, String source, long line, int depth) {
        Fields fields = new Fields(source, line);
        for (Map.Entry<String, Object> entry : table.entrySet()) {
            TomlPosition position = table.inputPositionOf(List.of(entry.getKey()));
            long keyLine = position == null ? line : position.line();
            fields.put(entry.getKey(), value(entry.getValue(), source, keyLine, depth + 1), keyLine);
        }
        return fields;
    }

    private static Object value(Object value, String source, long line, int depth) {
        if (depth > Json.MAX_NESTING) {
            throw new HeaptapeException(
                    source + ":" + line, "values are nested more than " + Json.MAX_NESTING + " deep");
        }
        if (value instanceof TomlTable table) {
            return table(table, source, line, depth);
        }
        if (value instanceof TomlArray array) {
            List<Object> list = new ArrayList<>();
            for (int i = 0; i < array.size(); i++) {
                list.add(value(array.get(i), source, array.inputPositionOf(i).line(), depth + 1));
            }
            return list;
        }
        if (value instanceof Double number && Double.isFinite(number)) {
            return BigDecimal.valueOf(number);
        }
        return value instanceof Long || value instanceof Boolean ? value : value.toString();
    }
}
