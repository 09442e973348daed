package io.heaptape.internal;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

/** The keys and values of one line of JSON Lines, in order. */
public final class JsonLine {
    private final Map<String, Object> values = new LinkedHashMap<>();

    public JsonLine put(String key, Object value) {
        values.put(key, value instanceof Integer number ? Long.valueOf(number) : value);
        return this;
    }

    /** Adds a value unless it is what a reader takes when the key is left out. */
    public JsonLine put(String key, Object value, Object usual) {
        return value.equals(usual) ? this : put(key, value instanceof Enum<?> constant ? Words.of(constant) : value);
    }

    public Map<String, Object> values() {
        return Collections.unmodifiableMap(values);
    }
}
