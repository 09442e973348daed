package io.heaptape.trace.tape;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.InvalidProtocolBufferException;
import io.heaptape.HeaptapeException;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.TraceReader;
import io.heaptape.trace.proto.Wire;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.OptionalLong;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Reads a {@code .tape}, holding one chunk at a time. */
public final class TapeReader implements TraceReader {
    private final FrameReader frames;
    private final Header header;
    private final UnaryOperator<Event> revise;
    private ChunkDecoder chunk = new ChunkDecoder(Wire.Chunk.getDefaultInstance());
    private long events;
    private long unknownEvents;
    private boolean ended;
    private Ending ending = Ending.RUNNING;
    private OptionalLong cutShortAt = OptionalLong.empty();

    /**
     * Takes over a stream and reads the header.
     *
     * @param name what to call the stream in errors
     * @param revise applied to each event as it is read
     */
    public TapeReader(String name, InputStream in, UnaryOperator<Event> revise) {
        this.revise = revise;
        frames = new FrameReader(name, in);
        try {
            header = readHeader(frames);
        } catch (HeaptapeException e) {
            frames.close();
            throw e;
        }
    }

    private static Header readHeader(FrameReader frames) {
        frames.readPreamble();
        FrameReader.Frame frame = frames.next();
        if (frame == null) {
            throw frames.headerCutShort();
        }
        if (frame.letter() != TapeFormat.HEADER) {
            throw frames.damage("it does not start with a header");
        }
        try {
            return Messages.decode(Wire.Header.parseFrom(bounded(frames, frame)));
        } catch (InvalidProtocolBufferException | IllegalArgumentException e) {
            throw frames.damage("in the header, " + e.getMessage());
        }
    }

    /** A frame's payload, unless it has so many fields that they would take far more memory than their bytes. */
    private static ByteBuffer bounded(FrameReader frames, FrameReader.Frame frame)
            throws InvalidProtocolBufferException {
        CodedInputStream in = CodedInputStream.newInstance(frame.payload());
        try {
            for (int fields = 1; !in.isAtEnd() && in.skipField(in.readTag()); fields++) {
                if (fields > TapeFormat.MAX_FIELDS) {
                    throw frames.damage("a frame has more than " + TapeFormat.MAX_FIELDS + " fields");
                }
            }
        } catch (IOException e) {
            throw new InvalidProtocolBufferException(e);
        }
        return frame.payload();
    }

    /** Takes on the faults of the file that this tape was made from, as a reader at its end tells them. */
    public void inherit(TraceReader source) {
        cutShortAt = source.cutShortAt();
        unknownEvents = source.unknownEvents();
    }

    public Header header() {
        return header;
    }

    @Override
    public @Nullable Event next() {
        try {
            while (!ended) {
                if (!chunk.hasNext()) {
                    nextFrame();
                    continue;
                }
                events++;
                Event event = chunk.next();
                if (event != null) {
                    return revise.apply(event);
                }
                unknownEvents++;
            }
            return null;
        } catch (IndexOutOfBoundsException e) {
            throw frames.damage("the chunk lacks values for event " + events);
        } catch (IllegalArgumentException e) {
            throw frames.damage("in event " + events + ", " + e.getMessage());
        } catch (InvalidProtocolBufferException e) {
            throw frames.damage("a frame does not hold a valid message");
        }
    }

    private void nextFrame() throws InvalidProtocolBufferException {
        FrameReader.Frame frame = frames.next();
        if (frame == null) {
            ended = true;
            cutShortAt = OptionalLong.of(frames.frameStart());
        } else if (frame.letter() == TapeFormat.CHUNK) {
            Wire.Chunk message = Wire.Chunk.parseFrom(bounded(frames, frame));
            requireCount(message.getEventsBefore());
            chunk = new ChunkDecoder(message);
        } else if (frame.letter() == TapeFormat.END) {
            Wire.End end = Wire.End.parseFrom(bounded(frames, frame));
            requireCount(end.getEvents());
            ending = EndingMessages.decode(end);
            frames.requireEnd();
            ended = true;
        } else if (frame.letter() == TapeFormat.HEADER) {
            throw frames.damage("there is a second header");
        }
    }

    private void requireCount(long stated) {
        if (stated != events) {
            throw frames.damage("a chunk is missing or out of order: " + stated
                    + " events should come before this point, not " + events);
        }
    }

    @Override
    public boolean endsChunk() {
        return !chunk.hasNext();
    }

    @Override
    public long thread() {
        return chunk.thread();
    }

    @Override
    public long micros() {
        return chunk.micros();
    }

    @Override
    public OptionalLong cutShortAt() {
        return cutShortAt;
    }

    @Override
    public Ending ending() {
        return ending;
    }

    @Override
    public long unknownEvents() {
        return unknownEvents;
    }

    @Override
    public void close() {
        frames.close();
    }
}
