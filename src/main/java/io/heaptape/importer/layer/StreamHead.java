package io.heaptape.importer.layer;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The start of a stream, which the layer keeps up to date. docs/reference/layer-records.md describes it.
 *
 * @param end the position after the last record that counts
 * @param stopped why the layer stopped recording before its program ended, or null
 * @param namespace the process's pid namespace, or 0
 * @param forked whether a forked child has used a device of this process
 */
public record StreamHead(long end, @Nullable String stopped, long process, long namespace, boolean forked) {
    public static final int BYTES = 128;

    static final byte[] MAGIC = "HTLAYER2".getBytes(US_ASCII);

    private static final int CAUSE = 48;

    /** The head that some bytes begin with, or null if they do not, or not yet. */
    public static @Nullable StreamHead of(byte[] bytes) {
        if (bytes.length < BYTES || !Arrays.equals(bytes, 0, MAGIC.length, MAGIC, 0, MAGIC.length)) {
            return null;
        }
        ByteBuffer head = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
        long stop = head.getLong(16);
        String cause = new String(bytes, CAUSE, BYTES - CAUSE, UTF_8).split("\0", 2)[0];
        return new StreamHead(
                stop == 0 ? head.getLong(8) : stop,
                stop == 0 ? null : cause,
                head.getLong(24),
                head.getLong(32),
                head.getLong(40) != 0);
    }
}
