package io.heaptape.replay.check;

import io.heaptape.device.Mapping;
import java.nio.ByteBuffer;

/** A mapping that gives a token for each range, so that it costs no memory, and remembers the range last asked for. */
final class StandInMapping implements Mapping {
    private final ByteBuffer token = ByteBuffer.allocate(0);
    private final Mapping real;
    private final long blockSize;
    private long lastOffset = -1;
    private int lastSize;

    StandInMapping(Mapping real, long blockSize) {
        this.real = real;
        this.blockSize = blockSize;
    }

    @Override
    public ByteBuffer range(long offset, int size) {
        if (offset < 0 || size < 0 || size > blockSize - offset) {
            // The device has its own way to refuse.
            return real.range(offset, size);
        }
        lastOffset = offset;
        lastSize = size;
        return token;
    }

    /** How many bytes the token stands for. */
    int size() {
        return lastSize;
    }

    @SuppressWarnings("ReferenceEquality") // All empty buffers are equal.
    boolean startsAt(long offset, ByteBuffer given) {
        return given == token && offset == lastOffset;
    }
}
