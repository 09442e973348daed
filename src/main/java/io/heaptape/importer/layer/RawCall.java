package io.heaptape.importer.layer;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Words;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;

/** One record of the layer. Each {@link #read} replaces it with the next. */
final class RawCall {
    private static final int MAX_NUMBERS = 256;
    private static final int MAX_TEXT_BYTES = 1 << 16;

    private final InputStream in;
    private final long[] numbers = new long[MAX_NUMBERS];
    private int count;
    private long position = LayerStream.MAGIC.length;

    /** Where it starts in the stream. */
    long start;

    long op;
    long device;
    long thread;
    long micros;
    String text = "";

    RawCall(InputStream in) {
        this.in = in;
    }

    /**
     * Reads the next record, and says whether there was one.
     *
     * @throws EOFException if the stream ends within it
     * @throws IllegalArgumentException if it passes a limit
     */
    boolean read() throws IOException {
        start = position;
        int first = in.read();
        if (first < 0) {
            return false;
        }
        op = varint(first);
        device = varint(in.read());
        thread = varint(in.read()) & Long.MAX_VALUE;
        micros = Math.max(micros, varint(in.read()));
        count = length(MAX_NUMBERS, "numbers");
        for (int i = 0; i < count; i++) {
            numbers[i] = varint(in.read());
        }
        int length = length(MAX_TEXT_BYTES, "bytes of text");
        byte[] bytes = in.readNBytes(length);
        if (bytes.length < length) {
            throw new EOFException();
        }
        position += length;
        text = new String(bytes, UTF_8);
        return true;
    }

    private int length(int most, String of) throws IOException {
        long length = varint(in.read());
        if (length < 0 || length > most) {
            throw new IllegalArgumentException("a record has more than " + most + " " + of);
        }
        return (int) length;
    }

    private long varint(int first) throws IOException {
        long value = 0;
        int next = first;
        for (int shift = 0; shift < Long.SIZE; shift += 7) {
            if (next < 0) {
                throw new EOFException();
            }
            position++;
            value |= (long) (next & 0x7f) << shift;
            if (next < 0x80) {
                return value;
            }
            next = in.read();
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

    int bits(int index) {
        return (int) number(index);
    }

    boolean flag(int index) {
        return number(index) != 0;
    }

    /** A {@code VkDeviceSize}, which is {@link Long#MAX_VALUE} for {@code VK_WHOLE_SIZE} and the like. */
    long size(int index) {
        return number(index) < 0 ? Long.MAX_VALUE : number(index);
    }

    /** A size or offset within a block. */
    long bytes(int index) {
        return Math.min(size(index), DeviceProfile.MAX_BYTES);
    }
}
