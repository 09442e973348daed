package io.heaptape.testing;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HexFormat;
import java.util.zip.CRC32;
import java.util.zip.DeflaterOutputStream;

/** Frames any payloads as a tape, with good checksums. */
public final class RawTape {
    private final ByteArrayOutputStream out = new ByteArrayOutputStream();

    public RawTape() {
        out.writeBytes(HexFormat.of().parseHex("89544150450d0a1a01000000"));
    }

    public RawTape frame(char letter, byte[] payload) throws IOException {
        ByteArrayOutputStream stored = new ByteArrayOutputStream();
        try (OutputStream zlib = new DeflaterOutputStream(stored)) {
            zlib.write(payload);
        }
        ByteBuffer head = ByteBuffer.allocate(17).order(ByteOrder.LITTLE_ENDIAN);
        head.put((byte) letter)
                .putInt(stored.size())
                .putInt(payload.length)
                .putInt(crc(stored.toByteArray(), stored.size()));
        out.writeBytes(head.putInt(crc(head.array(), 13)).array());
        stored.writeTo(out);
        return this;
    }

    private static int crc(byte[] bytes, int length) {
        CRC32 crc = new CRC32();
        crc.update(bytes, 0, length);
        return (int) crc.getValue();
    }

    public byte[] bytes() {
        return out.toByteArray();
    }
}
