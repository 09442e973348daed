package io.heaptape.internal;

import io.heaptape.HeaptapeException;
import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Named values from a JSON object, a TOML table or a list of options, read by type. Errors name the file, line and
 * key. Keys match as {@link Words#fold} has it, and a null value counts as absent.
 */
public final class Fields {
    private record Entry(String key, Object value, long line) {}

    private final String source;
    private final long line;
    private final Map<String, Entry> entries = new LinkedHashMap<>();
    private @Nullable Entry repeated;

    /** An empty set, which starts at a line of its source, or at 0 if that has no lines. */
    public Fields(String source, long line) {
        this.source = source;
        this.line = line;
    }

    /** Adds a String, Boolean, Long, BigInteger, BigDecimal, Fields, or a List of these. */
    public void put(String key, Object value, long keyLine) {
        Entry entry = new Entry(key, value, keyLine);
        if (entries.put(Words.fold(key), entry) != null) {
            repeated = entry;
        }
    }

    /** Adds a value that has no line of its own. */
    public void put(String key, Object value) {
        put(key, value, line);
    }

    /** A copy that lacks the given keys. */
    public Fields without(String... keys) {
        Fields rest = new Fields(source, line);
        rest.entries.putAll(entries);
        rest.repeated = repeated;
        for (String key : keys) {
            rest.entries.remove(Words.fold(key));
        }
        return rest;
    }

    /** The keys as they were written, in order. */
    public List<String> keys() {
        return entries.values().stream().map(Entry::key).toList();
    }

    /** Refuses a key that is repeated or not among the given ones. */
    public Fields only(List<String> known) {
        if (repeated != null) {
            throw error(repeated.key, "is given twice");
        }
        for (Entry entry : entries.values()) {
            if (!known.contains(entry.key)) {
                try {
                    Words.choose(line == 0 ? "option" : "key", entry.key, known, key -> key);
                } catch (IllegalArgumentException e) {
                    throw new HeaptapeException(place(entry.line), String.valueOf(e.getMessage()));
                }
            }
        }
        return this;
    }

    public Fields only(String... known) {
        return only(List.of(known));
    }

    public boolean has(String key) {
        return entries.containsKey(Words.fold(key));
    }

    /** A value of whatever type it has. */
    public Object value(String key) {
        Entry entry = entries.get(Words.fold(key));
        if (entry == null) {
            throw error(key, "is missing");
        }
        return entry.value;
    }

    public String text(String key) {
        return text(key, value(key));
    }

    public String text(String key, String fallback) {
        return has(key) ? text(key) : fallback;
    }

    private String text(String key, Object value) {
        if (value instanceof Fields || value instanceof List) {
            throw error(key, "must be text");
        }
        return value.toString();
    }

    /** A list of texts; a single text stands for a list of one, and an absent key for none. */
    public List<String> texts(String key) {
        return list(key).stream().map(value -> text(key, value)).toList();
    }

    /** A whole number from 0 to 2^63 - 1, which may be written as {@link Sizes#parse} allows. */
    public long number(String key) {
        return number(key, value(key));
    }

    public long number(String key, long fallback) {
        return has(key) ? number(key) : fallback;
    }

    private long number(String key, Object value) {
        if (value instanceof Long number && number >= 0) {
            return number;
        }
        if (value instanceof String text) {
            return at(key, () -> Sizes.parse(text));
        }
        if (value instanceof BigDecimal decimal && decimal.signum() >= 0) {
            try {
                return decimal.longValueExact();
            } catch (ArithmeticException e) {
                throw notANumber(key, value);
            }
        }
        throw notANumber(key, value);
    }

    private HeaptapeException notANumber(String key, Object value) {
        String found = value instanceof Number || value instanceof Boolean ? ", not " + value : "";
        return error(key, "must be a whole number from 0 to 2^63 - 1" + found);
    }

    public List<Long> numbers(String key) {
        return list(key).stream().map(value -> number(key, value)).toList();
    }

    /** A number within bounds. */
    public long between(String key, long least, long most) {
        long number = number(key);
        if (number < least || number > most) {
            throw error(key, "must be from " + least + " to " + most + ", not " + number);
        }
        return number;
    }

    /** An unsigned 32-bit value, such as Vulkan's flags. */
    public int bits(String key) {
        return (int) between(key, 0, 0xffffffffL);
    }

    public int bits(String key, int fallback) {
        return has(key) ? bits(key) : fallback;
    }

    /** A number that may have a fraction, from 0 to 1000. */
    public double factor(String key, double fallback) {
        if (!has(key)) {
            return fallback;
        }
        if (!text(key).strip().matches("1000|\\d{1,3}(\\.\\d*)?|\\.\\d+")) {
            throw error(key, "must be a number from 0 to 1000, such as 0.5, not " + Words.quote(text(key)));
        }
        return Double.parseDouble(text(key));
    }

    /** True or false; false when absent. */
    public boolean flag(String key) {
        return switch (Words.fold(text(key, "false"))) {
            case "true", "yes", "on", "1" -> true;
            case "false", "no", "off", "0" -> false;
            default -> throw error(key, "must be true or false, not " + Words.quote(text(key)));
        };
    }

    /** One of an enum's constants, by its written name. */
    public <E extends Enum<E>> E choice(String key, E fallback) {
        if (!has(key)) {
            return fallback;
        }
        List<E> choices = List.of(fallback.getDeclaringClass().getEnumConstants());
        return at(key, () -> Words.choose("value", text(key), choices, Words::of));
    }

    public Fields object(String key) {
        return object(key, value(key));
    }

    private Fields object(String key, Object value) {
        if (value instanceof Fields fields) {
            return fields;
        }
        throw error(key, "must hold keys and values");
    }

    /** A nested object, or an empty one when absent. */
    public Fields objectOrEmpty(String key) {
        return has(key) ? object(key) : new Fields(source, line);
    }

    public List<Fields> objects(String key) {
        return list(key).stream().map(value -> object(key, value)).toList();
    }

    /** The object under a key, or this one if it lacks the key, as where a newer format wraps an older. */
    public Fields objectOrSelf(String key) {
        return has(key) ? object(key) : this;
    }

    private List<?> list(String key) {
        if (!has(key)) {
            return List.of();
        }
        return value(key) instanceof List<?> list ? list : List.of(value(key));
    }

    /** Runs a step, and reports its {@link IllegalArgumentException} as an error in a key. */
    public <T> T at(String key, Supplier<T> step) {
        try {
            return step.get();
        } catch (IllegalArgumentException e) {
            throw new HeaptapeException(place(key), Words.quote(key) + ": " + e.getMessage());
        }
    }

    /** Runs a step, and reports its {@link IllegalArgumentException} as an error in these fields. */
    public <T> T checked(Supplier<T> step) {
        try {
            return step.get();
        } catch (IllegalArgumentException e) {
            throw error(String.valueOf(e.getMessage()));
        }
    }

    public HeaptapeException error(String cause) {
        return new HeaptapeException(place(line), cause);
    }

    public HeaptapeException error(String key, String cause) {
        return new HeaptapeException(place(key), Words.quote(key) + " " + cause);
    }

    /** The file and line of a key. */
    public String place(String key) {
        Entry entry = entries.get(Words.fold(key));
        return place(entry == null ? line : entry.line);
    }

    private String place(long at) {
        return at == 0 ? source : source + ":" + at;
    }
}
