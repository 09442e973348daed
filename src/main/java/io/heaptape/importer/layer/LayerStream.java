package io.heaptape.importer.layer;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.heaptape.HeaptapeException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds the records in the bytes of one process's stream, and knows at its end whether any are missing. */
public final class LayerStream {
    /** The magic of the format's first version, in which the records follow with no header. */
    static final byte[] MAGIC = "HTLAYER1".getBytes(US_ASCII);

    private static final int WORD = 4;

    /** A call that never returned leaves a few zeros. A page of them was lost on its way to the disk. */
    private static final int LOST_PAGE = 4096;

    private final String name;
    private final LayerCalls calls;
    private long position = StreamHead.BYTES;
    private int zeros;

    public LayerStream(String name, LayerCalls calls) {
        this.name = name;
        this.calls = calls;
    }

    /** Whether a file that starts with these bytes is the layer's, of whatever version. */
    public static boolean starts(byte[] start) {
        return start.length == MAGIC.length && Arrays.equals(start, 0, MAGIC.length - 1, MAGIC, 0, MAGIC.length - 1);
    }

    /** Reads a file to its end. If it is damaged, the traces are finished with what came before, and then it is refused. */
    public static void read(String name, InputStream in, LayerCalls calls) throws IOException {
        byte[] start = new byte[StreamHead.BYTES];
        in.readNBytes(start, 0, MAGIC.length);
        LayerStream stream = new LayerStream(name, calls);
        StreamHead head = null;
        if (Arrays.equals(start, 0, MAGIC.length, MAGIC, 0, MAGIC.length)) {
            stream.position = MAGIC.length;
        } else {
            in.readNBytes(start, MAGIC.length, start.length - MAGIC.length);
            head = StreamHead.of(start);
            if (head == null) {
                throw new HeaptapeException(name + ", byte 0", "is from a newer version of Heaptape's layer");
            }
        }
        byte[] bytes = new byte[1 << 18];
        int left = 0;
        for (int read = in.read(bytes); read > 0; read = in.read(bytes, left, bytes.length - left)) {
            int filled = left + read;
            int taken = head == null ? stream.takeBare(bytes, filled) : stream.take(bytes, filled, head.end(), true);
            left = filled - taken;
            System.arraycopy(bytes, taken, bytes, 0, left);
        }
        if (head != null) {
            stream.finish(head, null);
        } else {
            calls.finish(
                    left > 0 ? List.of("the layer's records end within one, as after a crash") : List.of(),
                    true,
                    List.of(
                            "the first version of the layer wrote this, and the last calls may be missing; record it again"));
        }
    }

    /** Where the next record is. */
    public long position() {
        return position;
    }

    private int takeBare(byte[] bytes, int limit) {
        int at = 0;
        for (int end = decode(bytes, at, limit); end >= 0; end = decode(bytes, at, limit)) {
            position += end - at;
            at = end;
        }
        return at;
    }

    /**
     * Takes the whole records among the bytes from {@link #position} on, and returns how many bytes they were.
     *
     * @param before the position at which to stop. A record that starts before it is taken
     * @param writerIsGone whether to pass over a record that is not finished, as that of a call which never returned
     */
    public int take(byte[] bytes, int limit, long before, boolean writerIsGone) {
        ByteBuffer words = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
        int at = 0;
        while (position < before && at + WORD <= limit && zeros < LOST_PAGE) {
            int word = words.getInt(at);
            int size = word == 0 ? WORD : word & Integer.MAX_VALUE;
            if (word >= 0 && !writerIsGone) {
                break;
            } else if (size == 0 || size % WORD != 0 || size > 1 << 17) {
                throw damage("a record cannot have " + size + " bytes");
            } else if (at + size > limit) {
                break;
            } else if (word < 0 && decode(bytes, at + WORD, at + size) < 0) {
                throw damage("a record is longer than it says");
            }
            zeros = word == 0 ? zeros + WORD : 0;
            position += size;
            at += size;
        }
        return at;
    }

    private int decode(byte[] bytes, int from, int to) {
        try {
            int end = calls.call.decode(bytes, from, to);
            if (end >= 0) {
                calls.take();
            }
            return end;
        } catch (IllegalArgumentException e) {
            throw damage(String.valueOf(e.getMessage()));
        }
    }

    private HeaptapeException damage(String what) {
        calls.finish(List.of("the layer's records are damaged from here on"), false, List.of());
        return new HeaptapeException(name + ", byte " + position, "the layer's records are damaged: " + what);
    }

    /** Ends the traces, with a gap for all that the head says is missing, and one for whatever else has cut them short. */
    public void finish(StreamHead head, @Nullable String cutShort) {
        List<String> gaps = new ArrayList<>();
        if (cutShort != null) {
            gaps.add(cutShort);
        } else if (position < head.end() || zeros >= LOST_PAGE) {
            gaps.add("the layer wrote " + head.end() + " bytes, and only the first " + (position - zeros)
                    + " are here; the later calls are missing");
        }
        if (head.stopped() != null) {
            gaps.add("recording stopped here, and the program went on: " + head.stopped());
        }
        boolean whole = gaps.isEmpty();
        if (head.forked() || calls.usedParentsDevice) {
            gaps.add("a forked child used its parent's device, and those calls are left out");
        }
        calls.finish(gaps, whole, List.of());
    }
}
