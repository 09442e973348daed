package io.heaptape.internal;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.io.JsonEOFException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.core.util.DefaultIndenter;
import com.fasterxml.jackson.core.util.DefaultPrettyPrinter;
import com.fasterxml.jackson.core.util.Separators;
import io.heaptape.HeaptapeException;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Reads JSON into {@link Fields}, and writes maps, lists, numbers and text as JSON. */
public final class Json {
    static final int MAX_NESTING = 100;

    private static final JsonFactory FACTORY = factory(MAX_NESTING);
    private static final JsonFactory DEEP = factory(Integer.MAX_VALUE);

    private Json() {}

    private static JsonFactory factory(int nesting) {
        return JsonFactory.builder()
                .streamReadConstraints(
                        StreamReadConstraints.builder().maxNestingDepth(nesting).build())
                .enable(
                        JsonReadFeature.ALLOW_JAVA_COMMENTS,
                        JsonReadFeature.ALLOW_TRAILING_COMMA,
                        JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
                .build();
    }

    /** Reads one object, whose text starts at the given line of its source. */
    public static Fields parse(String text, String source, long firstLine) {
        return parse(FACTORY, text, source, firstLine);
    }

    /** As {@link #parse}, however deep its values are nested. */
    public static Fields parseDeep(String text, String source, long firstLine) {
        return parse(DEEP, text, source, firstLine);
    }

    private static Fields parse(JsonFactory factory, String text, String source, long firstLine) {
        try (JsonParser parser = factory.createParser(text)) {
            try {
                if (parser.nextToken() != JsonToken.START_OBJECT) {
                    throw new HeaptapeException(source + ":" + firstLine, "expected a JSON object, starting with {");
                }
                Fields fields = object(parser, source, firstLine);
                if (parser.nextToken() != null) {
                    throw new HeaptapeException(
                            source + ":" + line(parser, firstLine), "there is more after the JSON object's closing }");
                }
                return fields;
            } catch (JsonProcessingException | NumberFormatException e) {
                long line = firstLine - 1 + parser.currentLocation().getLineNr();
                throw new HeaptapeException(
                        source + ":" + line,
                        "not valid JSON at column " + parser.currentLocation().getColumnNr() + ": " + reason(e));
            }
        } catch (IOException e) {
            throw new HeaptapeException(source, e);
        }
    }

    /** Jackson's messages go on to name its own settings, which a user cannot change. */
    private static String reason(Exception e) {
        String message =
                e instanceof JsonProcessingException json ? json.getOriginalMessage() : "a number is too large";
        return e instanceof JsonEOFException || message.startsWith("Unexpected end-of-input")
                ? "it ends too soon"
                : message.replaceFirst(", from `[^`]*`", "")
                        .replaceFirst("(?s)( \\(for | \\(not recognized|: enable `).*", "");
    }

    private static long line(JsonParser parser, long firstLine) {
        return firstLine - 1 + parser.currentTokenLocation().getLineNr();
    }

    /** Takes the values of an object or array, each with its key and line. */
    private interface Container {
        void add(String key, Object value, long line);
    }

    private static Fields object(JsonParser parser, String source, long firstLine) throws IOException {
        Fields top = new Fields(source, line(parser, firstLine));
        Deque<Container> open = new ArrayDeque<>(List.of(top::put));
        while (!open.isEmpty()) {
            String key = parser.nextToken() == JsonToken.FIELD_NAME ? parser.currentName() : null;
            long line = line(parser, firstLine);
            JsonToken token = key == null ? parser.currentToken() : parser.nextToken();
            if (token.isStructEnd()) {
                open.pop();
            } else if (key == null || token != JsonToken.VALUE_NULL) {
                Container parent = open.element();
                parent.add(Objects.requireNonNullElse(key, ""), value(parser, source, firstLine, open), line);
            }
        }
        return top;
    }

    /** The value that starts here. An object or array is empty as yet, and becomes the innermost open one. */
    private static Object value(JsonParser parser, String source, long firstLine, Deque<Container> open)
            throws IOException {
        return switch (parser.currentToken()) {
            case START_OBJECT -> {
                Fields fields = new Fields(source, line(parser, firstLine));
                open.push(fields::put);
                yield fields;
            }
            case START_ARRAY -> {
                List<Object> list = new ArrayList<>();
                open.push((key, value, line) -> list.add(value));
                yield list;
            }
            case VALUE_NUMBER_INT ->
                parser.getNumberType() == JsonParser.NumberType.BIG_INTEGER
                        ? parser.getBigIntegerValue()
                        : Long.valueOf(parser.getLongValue());
            case VALUE_NUMBER_FLOAT -> parser.isNaN() ? parser.getText() : parser.getDecimalValue();
            case VALUE_TRUE, VALUE_FALSE -> parser.getBooleanValue();
            default -> parser.getText();
        };
    }

    /** The value on one line. */
    public static String line(Object value) {
        return write(value, false);
    }

    /** The value, indented, with a line end after it. */
    public static String pretty(Object value) {
        return write(value, true) + "\n";
    }

    private static String write(Object value, boolean pretty) {
        StringWriter text = new StringWriter();
        try (JsonGenerator out = FACTORY.createGenerator(text)) {
            // Escaped, so that a name survives any console's encoding and cannot steer a terminal.
            out.setHighestNonEscapedChar(0x7e);
            if (pretty) {
                DefaultIndenter indenter = new DefaultIndenter("  ", "\n");
                Separators separators = Separators.createDefaultInstance()
                        .withObjectFieldValueSpacing(Separators.Spacing.AFTER)
                        .withArrayEmptySeparator("");
                out.setPrettyPrinter(new DefaultPrettyPrinter(separators)
                        .withObjectIndenter(indenter)
                        .withArrayIndenter(indenter));
            }
            write(out, value);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return text.toString();
    }

    private static void write(JsonGenerator out, @Nullable Object value) throws IOException {
        if (value instanceof Map<?, ?> map) {
            out.writeStartObject();
            for (Map.Entry<?, ?> entry : map.entrySet()) {
                out.writeFieldName(String.valueOf(entry.getKey()));
                write(out, entry.getValue());
            }
            out.writeEndObject();
        } else if (value instanceof List<?> list) {
            out.writeStartArray();
            for (Object element : list) {
                write(out, element);
            }
            out.writeEndArray();
        } else {
            out.writeObject(value);
        }
    }
}
