package io.heaptape.importer.layer;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Words;
import java.util.Arrays;

/** One record of the layer. Each {@link #decode} replaces it with the next. */
final class RawCall {
    private static final int MAX_NUMBERS = 256;
    private static final int MAX_TEXT_BYTES = 1 << 16;

    private final long[] numbers = new long[MAX_NUMBERS];
    private int count;
    private byte[] bytes = {};
    private int at;
    private int limit;

    long op;
    long device;
    long thread;
    long micros;
    String text = "";

    /**
     * Reads a record, and returns where it ends, or -1 if that is past a limit.
     *
     * @throws IllegalArgumentException if it is larger than a record may be
     */
    int decode(byte[] source, int from, int to) {
        bytes = source;
        at = from;
        limit = to;
        op = varint();
        device = varint();
        thread = varint() & Long.MAX_VALUE;
        long time = varint();
        count = length(MAX_NUMBERS, "numbers");
        for (int i = 0; i < count; i++) {
            numbers[i] = varint();
        }
        int length = length(MAX_TEXT_BYTES, "bytes of text");
        if (at + length > to) {
            return -1;
        }
        micros = Math.max(micros, time);
        text = length == 0 ? "" : new String(source, at, length, UTF_8);
        return at + length;
    }

    private int length(int most, String of) {
        long length = varint();
        if (length < 0 || length > most) {
            throw new IllegalArgumentException("a record has more than " + most + " " + of);
        }
        return (int) length;
    }

    /** Past the limit there are only zeros. */
    private long varint() {
        long value = 0;
        for (int shift = 0; shift < Long.SIZE; shift += 7) {
            int next = at < limit ? bytes[at] : 0;
            at++;
            value |= (long) (next & 0x7f) << shift;
            if (next >= 0) {
                return value;
            }
        }
        throw new IllegalArgumentException("a number has more than 64 bits");
    }

    int count() {
        return count;
    }

    long number(int index) {
        if (index >= count) {
            throw new IllegalArgumentException("a record of op " + op + " has only " + Words.count(count, "number"));
        }
        return numbers[index];
    }

    /** The numbers from an index on, which may be none. */
    long[] from(int index) {
        return Arrays.copyOfRange(numbers, Math.min(index, count), count);
    }

    int bits(int index) {
        return (int) number(index);
    }

    boolean flag(int index) {
        return number(index) != 0;
    }

    /** An unsigned number, which is {@link Long#MAX_VALUE} if it is larger. */
    long size(int index) {
        return number(index) < 0 ? Long.MAX_VALUE : number(index);
    }

    /** A size or offset within a block. */
    long bytes(int index) {
        return Math.min(size(index), DeviceProfile.MAX_BYTES);
    }
}
