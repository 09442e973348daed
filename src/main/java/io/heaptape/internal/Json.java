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
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads JSON into {@link Fields}, and writes maps, lists, numbers and text as JSON. */
@Internal
public final class Json {
    static final int MAX_NESTING = 100;

    private static final JsonFactory FACTORY = JsonFactory.builder()
            .streamReadConstraints(
                    StreamReadConstraints.builder().maxNestingDepth(MAX_NESTING).build())
            .enable(
                    JsonReadFeature.ALLOW_JAVA_COMMENTS,
                    JsonReadFeature.ALLOW_TRAILING_COMMA,
                    JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .build();

    private Json() {}

    /** Reads one object, whose text starts at the given line of its source. */
    public static Fields parse(String text, String source, long firstLine) {
        try (JsonParser parser = FACTORY.createParser(text)) {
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
                : message.replaceFirst("(?s)(, from `| \\(for | \\(not recognized|: enable `).*", "");
    }

    private static long line(JsonParser parser, long firstLine) {
        return firstLine - 1 + parser.currentTokenLocation().getLineNr();
    }

    private static Fields object(JsonParser parser, String source, long firstLine) throws IOException {
        Fields fields = new Fields(source, line(parser, firstLine));
        while (parser.nextToken() == JsonToken.FIELD_NAME) {
            String key = parser.currentName();
            long line = line(parser, firstLine);
            if (parser.nextToken() != JsonToken.VALUE_NULL) {
                fields.put(key, value(parser, source, firstLine), line);
            }
        }
        return fields;
    }

    private static Object value(JsonParser parser, String source, long firstLine) throws IOException {
        return switch (parser.currentToken()) {
            case START_OBJECT -> object(parser, source, firstLine);
            case START_ARRAY -> {
                List<Object> list = new ArrayList<>();
                while (parser.nextToken() != JsonToken.END_ARRAY) {
                    list.add(value(parser, source, firstLine));
                }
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
