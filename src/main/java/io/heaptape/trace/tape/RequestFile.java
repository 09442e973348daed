package io.heaptape.trace.tape;

import com.google.protobuf.InvalidProtocolBufferException;
import io.heaptape.allocator.Request;
import io.heaptape.internal.files.LongFile;
import io.heaptape.internal.files.TemporaryFiles;
import io.heaptape.trace.proto.Wire;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Requests that are put aside in a temporary file, each known by its position there. Not thread-safe. */
public final class RequestFile implements AutoCloseable {
    private final LongFile file = new LongFile();
    private long end;

    /** Stores all of a request but its size, and returns its position. */
    public long add(Request request) {
        byte[] message = Messages.encode(request).toByteArray();
        ByteBuffer padded = ByteBuffer.wrap(Arrays.copyOf(message, message.length + Long.BYTES - 1));
        long position = end;
        file.set(end++, message.length);
        while (padded.remaining() >= Long.BYTES) {
            file.set(end++, padded.getLong());
        }
        return position;
    }

    /** The request at a position, of size 1. */
    public Request get(long position) {
        int length = (int) file.get(position);
        ByteBuffer padded = ByteBuffer.allocate(length + Long.BYTES - 1);
        for (long at = position + 1; padded.position() < length; at++) {
            padded.putLong(file.get(at));
        }
        try {
            return Messages.decode(Wire.Request.parseFrom(padded.flip().limit(length)));
        } catch (InvalidProtocolBufferException e) {
            throw TemporaryFiles.failure(e);
        }
    }

    @Override
    public void close() {
        file.close();
    }
}
