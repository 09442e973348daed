package io.heaptape.capture.live;

import io.heaptape.importer.layer.LayerCalls;
import io.heaptape.importer.layer.LayerStream;
import io.heaptape.importer.layer.StreamHead;
import io.heaptape.internal.files.FilePaths;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/** Reads a stream while its process writes it, and deletes each segment that it has read. */
final class FollowedStream {
    /** As in stream.c. */
    private static final int SEGMENT = 1 << 18;

    private static final int SEGMENT_FILE = SEGMENT + (1 << 13);

    private record Mark(long position, String name) {}

    final Path file;
    private final LayerCalls calls;
    private final LayerStream stream;
    private final Queue<Mark> marks = new ConcurrentLinkedQueue<>();
    private volatile @Nullable StreamWriter writer;

    /** The first segment that is still there, beside the one that has the head. */
    private long undeleted = 1;

    /** Why the recording stopped before its program did, once it is finished. */
    @Nullable
    String stopped;

    FollowedStream(Path file, LayerCalls calls) {
        this.file = file;
        this.calls = calls;
        this.stream = new LayerStream("the layer", calls);
    }

    private static byte[] read(Path file, long from, int length) throws IOException {
        byte[] bytes = new byte[length];
        try (RandomAccessFile in = new RandomAccessFile(file.toFile(), "r")) {
            in.seek(from);
            for (int at = 0, count = 0; at < length && count >= 0; at += count) {
                count = in.read(bytes, at, length - at);
            }
        }
        return bytes;
    }

    private @Nullable StreamHead head() throws IOException {
        return StreamHead.of(read(file, 0, StreamHead.BYTES));
    }

    /** Sets a mark after all that the program has done by now, however far behind the reading is. Any thread may. */
    void mark(String name) {
        try {
            StreamHead head = head();
            marks.add(new Mark(head == null ? 0 : head.end(), name));
        } catch (IOException e) {
            // It has just ended.
        }
    }

    /** Whether its process is known to be there. Any thread may ask. */
    boolean isRunning() {
        StreamWriter known = writer;
        return known != null && known.isRunning();
    }

    /** What became of a {@link #follow}. */
    enum Progress {
        READ_SOME,
        IDLE,
        FINISHED
    }

    /** Reads what is new of one segment, or else the rest if no more can come. */
    Progress follow() throws IOException {
        StreamHead head = head();
        if (head == null) {
            return Progress.IDLE;
        }
        StreamWriter known = writer == null ? new StreamWriter(head) : writer;
        writer = known;
        if (advance(head.end(), false)) {
            return Progress.READ_SOME;
        }
        if (known.hasEnded() || (head.stopped() != null && stream.position() >= head.end())) {
            finish();
            return Progress.FINISHED;
        }
        return Progress.IDLE;
    }

    /** Reads all that is there, and ends the traces. */
    void finish() throws IOException {
        boolean running = isRunning();
        StreamHead head = head();
        if (head != null) {
            while (advance(head.end(), true)) {}
            stopped = head.stopped();
            marks.forEach(mark -> calls.mark(mark.name));
            stream.finish(
                    head,
                    running && head.stopped() == null ? "recording was ended here, and the program went on" : null);
        }
    }

    /** Ends the traces, which lack the rest for a cause. */
    void abandon(String cause) {
        stopped = cause;
        stream.finish(new StreamHead(0, cause, 0, 0, false), null);
    }

    private Path segment(long index) {
        return index == 0 ? file : file.resolveSibling(FilePaths.name(file) + "-" + index);
    }

    private boolean advance(long end, boolean writerIsGone) throws IOException {
        long from = stream.position();
        for (Mark mark = marks.peek(); mark != null && mark.position <= from; mark = marks.peek()) {
            calls.mark(marks.remove().name);
        }
        if (from >= end) {
            return false;
        }
        long index = from / SEGMENT;
        int offset = (int) (from % SEGMENT);
        int length = (int) Math.min(end - from, SEGMENT_FILE - offset);
        Path segment = segment(index);
        // The segment may not exist yet: a writing thread reserves its bytes before it creates their segment.
        boolean made = Files.exists(segment);
        byte[] bytes = made ? read(segment, offset, length) : new byte[length];
        // One read can see a record's first word as finished while its body is still stale. So read twice, and trust
        // only the prefix on which both reads agree.
        int changed = made ? Arrays.mismatch(bytes, read(segment, offset, length)) : -1;
        Mark next = marks.peek();
        long before =
                Math.min(Math.min(end, (index + 1) * SEGMENT), next == null ? end : Math.max(from + 1, next.position));
        stream.take(bytes, changed < 0 ? length : changed, before, writerIsGone);
        // On Windows a segment cannot be deleted until its last writer has unmapped it.
        while (undeleted < stream.position() / SEGMENT
                && (segment(undeleted).toFile().delete() || !Files.exists(segment(undeleted)))) {
            undeleted++;
        }
        return stream.position() > from || changed >= 0;
    }
}
