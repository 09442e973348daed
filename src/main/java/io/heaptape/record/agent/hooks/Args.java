package io.heaptape.record.agent.hooks;

import java.nio.LongBuffer;
import java.util.Arrays;
import java.util.List;
import org.lwjgl.system.MemoryUtil;
import org.lwjgl.system.Pointer;

/** The arguments of a call, read the same whichever overload the engine used. */
record Args(List<Object> values) {
    Args(Object[] values) {
        this(Arrays.asList(values));
    }

    /** A number, or the address of a structure or dispatchable handle. */
    long number(int index) {
        Object value = values.get(index);
        return value instanceof Number number ? number.longValue() : ((Pointer) value).address();
    }

    /** The handle that a call has written to an out-parameter. */
    long out(int index) {
        Object value = values.get(index);
        if (value instanceof long[] array) {
            return array[0];
        }
        return value instanceof LongBuffer buffer
                ? buffer.get(buffer.position())
                : MemoryUtil.memGetLong(number(index));
    }

    <T> T get(int index, Class<T> type) {
        return type.cast(values.get(index));
    }

    boolean isNull(int index) {
        return values.get(index) == null;
    }
}
