package io.heaptape.trace.tape;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.zip.CRC32;

/** The constants of the {@code .tape} framing, which {@code heaptape.proto} describes. */
public final class TapeFormat {
    public static final int MAGIC_BYTES = 8;

    static final int VERSION = 1;
    static final long MAGIC = 0x1a0a0d4550415489L;
    static final int PREAMBLE_BYTES = MAGIC_BYTES + 4;
    static final int FRAME_HEAD_BYTES = 17;
    static final int MAX_PAYLOAD_BYTES = 8 << 20;
    static final int MAX_FIELDS = 1 << 16;
    static final byte HEADER = 'H';
    static final byte CHUNK = 'C';
    static final byte END = 'E';

    private TapeFormat() {}

    /** Whether a file that starts with these bytes is meant as a tape, though it may be damaged. */
    public static boolean looksLikeTape(byte[] start) {
        int alike = 0;
        for (int i = 0; i < Math.min(start.length, MAGIC_BYTES); i++) {
            alike += start[i] == (byte) (MAGIC >> (8 * i)) ? 1 : 0;
        }
        return alike > 0 && alike >= Math.min(start.length, 5);
    }

    static ByteBuffer littleEndian(byte[] bytes) {
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }

    static int checksum(byte[] bytes, int offset, int length) {
        CRC32 crc = new CRC32();
        crc.update(bytes, offset, length);
        return (int) crc.getValue();
    }
}
