package io.heaptape.trace.tape;

import io.heaptape.HeaptapeException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;
import org.jspecify.annotations.Nullable;

/** Reads the checked, inflated frames of a {@code .tape}, and tells a file that was cut short from a damaged one. */
final class FrameReader {
    /** A frame's letter, and its payload. */
    record Frame(byte letter, ByteBuffer payload) {}

    private final String name;
    private final InputStream in;
    private long frameStart;
    private long position;

    FrameReader(String name, InputStream in) {
        this.name = name;
        this.in = in;
    }

    /** Where the frame last read, or begun, starts. */
    long frameStart() {
        return frameStart;
    }

    void readPreamble() {
        byte[] bytes = read(TapeFormat.PREAMBLE_BYTES);
        if (bytes.length < TapeFormat.PREAMBLE_BYTES) {
            throw headerCutShort();
        }
        ByteBuffer preamble = TapeFormat.littleEndian(bytes);
        if (preamble.getLong() != TapeFormat.MAGIC) {
            throw damage("the magic number is wrong, as happens when line endings are converted");
        }
        long version = Integer.toUnsignedLong(preamble.getInt());
        if (version != TapeFormat.VERSION) {
            throw new HeaptapeException(
                    name + ", byte " + TapeFormat.MAGIC_BYTES,
                    "the trace has format version " + version + ", and this Heaptape reads version "
                            + TapeFormat.VERSION + (version > TapeFormat.VERSION ? "; use a newer release" : ""));
        }
    }

    /** The next frame, or null if the file stops before it is whole. */
    @Nullable
    Frame next() {
        frameStart = position;
        byte[] headBytes = read(TapeFormat.FRAME_HEAD_BYTES);
        if (headBytes.length < TapeFormat.FRAME_HEAD_BYTES) {
            return null;
        }
        ByteBuffer head = TapeFormat.littleEndian(headBytes);
        byte letter = head.get();
        int storedLength = head.getInt();
        int plainLength = head.getInt();
        int checksum = head.getInt();
        if (head.getInt() != TapeFormat.checksum(headBytes, 0, TapeFormat.FRAME_HEAD_BYTES - 4)) {
            if (allZero(headBytes) && restIsZero()) {
                return null;
            }
            throw damage("a frame's head does not match its checksum");
        }
        if (Math.min(storedLength, plainLength) < 0
                || Math.max(storedLength, plainLength) > TapeFormat.MAX_PAYLOAD_BYTES) {
            throw damage("a frame is larger than the format's limit of 8 MiB");
        }
        byte[] stored = read(storedLength);
        if (stored.length < storedLength) {
            return null;
        }
        if (TapeFormat.checksum(stored, 0, storedLength) != checksum) {
            throw damage("a frame does not match its checksum");
        }
        return new Frame(letter, inflate(stored, plainLength));
    }

    private ByteBuffer inflate(byte[] stored, int length) {
        Inflater inflater = new Inflater();
        try {
            inflater.setInput(stored);
            // The spare byte lets the stream reach its end, and shows one that is longer than it says.
            byte[] plain = new byte[length + 1];
            if (inflater.inflate(plain) != length || !inflater.finished()) {
                throw damage("a frame does not inflate to the length it states");
            }
            return ByteBuffer.wrap(plain, 0, length);
        } catch (DataFormatException e) {
            throw damage("a frame cannot be inflated: " + e.getMessage());
        } finally {
            inflater.end();
        }
    }

    void requireEnd() {
        frameStart = position;
        if (read(1).length > 0) {
            throw damage("there is more after the end marker");
        }
    }

    /** After a power cut, some file systems show the part of a file that never reached the disk as zeros. */
    private boolean restIsZero() {
        byte[] bytes;
        do {
            bytes = read(1 << 16);
        } while (bytes.length > 0 && allZero(bytes));
        return bytes.length == 0;
    }

    private static boolean allZero(byte[] bytes) {
        return Arrays.equals(bytes, new byte[bytes.length]);
    }

    private byte[] read(int length) {
        try {
            byte[] bytes = in.readNBytes(length);
            position += bytes.length;
            return bytes;
        } catch (IOException e) {
            throw new HeaptapeException(name + ", byte " + position, e);
        }
    }

    HeaptapeException headerCutShort() {
        return new HeaptapeException(
                name + ", byte " + position, "the trace stops inside its header, before any event");
    }

    HeaptapeException damage(String cause) {
        return new HeaptapeException(name + ", byte " + frameStart, "the trace is damaged: " + cause);
    }

    void close() {
        try {
            in.close();
        } catch (IOException e) {
            throw new HeaptapeException(name, e);
        }
    }
}
