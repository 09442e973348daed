package io.heaptape.trace.tape;

import com.google.protobuf.MessageLite;
import io.heaptape.HeaptapeException;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.TraceWriter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.zip.DeflaterOutputStream;

/** Writes a {@code .tape}. Each frame goes to the stream in one call. Not thread-safe. */
public final class TapeWriter implements TraceWriter {
    private final String name;
    private final OutputStream out;
    private ChunkEncoder chunk = new ChunkEncoder(0);
    private long events;

    /** Writes the header at once. The name is for errors. */
    public TapeWriter(String name, OutputStream out, Header header) {
        this.name = name;
        this.out = out;
        byte[] preamble = new byte[TapeFormat.PREAMBLE_BYTES];
        TapeFormat.littleEndian(preamble).putLong(TapeFormat.MAGIC).putInt(TapeFormat.VERSION);
        put(preamble);
        frame(TapeFormat.HEADER, Messages.encode(header));
    }

    @Override
    public void write(Event event, long thread, long micros) {
        chunk.add(event, thread, micros);
        events++;
        if (chunk.isFull()) {
            flush();
        }
    }

    /** Ends the present chunk, so that every event so far would survive a crash. */
    public void flush() {
        if (!chunk.isEmpty()) {
            frame(TapeFormat.CHUNK, chunk.build());
            chunk = new ChunkEncoder(events);
        }
    }

    @Override
    public void finish(Ending ending) {
        flush();
        frame(TapeFormat.END, EndingMessages.encode(ending, events));
    }

    private void frame(byte letter, MessageLite message) {
        byte[] plain = message.toByteArray();
        byte[] stored = deflate(plain);
        if (Math.max(plain.length, stored.length) > TapeFormat.MAX_PAYLOAD_BYTES) {
            throw new HeaptapeException(
                    name, "event " + events + " does not fit the format's limit of 8 MiB for a chunk");
        }
        byte[] bytes = new byte[TapeFormat.FRAME_HEAD_BYTES + stored.length];
        ByteBuffer frame = TapeFormat.littleEndian(bytes);
        frame.put(letter)
                .putInt(stored.length)
                .putInt(plain.length)
                .putInt(TapeFormat.checksum(stored, 0, stored.length));
        frame.putInt(TapeFormat.checksum(bytes, 0, frame.position())).put(stored);
        put(bytes);
    }

    private static byte[] deflate(byte[] plain) {
        ByteArrayOutputStream stored = new ByteArrayOutputStream();
        try (OutputStream deflating = new DeflaterOutputStream(stored)) {
            deflating.write(plain);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return stored.toByteArray();
    }

    private void put(byte[] bytes) {
        try {
            out.write(bytes);
            out.flush();
        } catch (IOException e) {
            throw new HeaptapeException("cannot write " + name, e);
        }
    }
}
