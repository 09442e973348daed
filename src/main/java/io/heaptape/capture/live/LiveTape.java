package io.heaptape.capture.live;

import com.carrotsearch.hppc.LongLongHashMap;
import io.heaptape.HeaptapeException;
import io.heaptape.capture.TapeSummary;
import io.heaptape.device.DeviceProfile;
import io.heaptape.importer.layer.LayerCalls;
import io.heaptape.record.intent.IntentRule;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.Op;
import io.heaptape.trace.tape.TapeWriter;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A tape that is being written, and its figures so far. It takes calls from any thread. */
final class LiveTape implements LayerCalls.Output {
    private final OutputStream out;
    private final TapeWriter tape;
    private final @Nullable DeviceProfile device;
    private final LongLongHashMap allocationSizes = new LongLongHashMap();
    private final LongLongHashMap blockSizes = new LongLongHashMap();
    private final TapeSummary summary = new TapeSummary();
    private long live;
    private long reserved;
    private boolean ended;
    private @Nullable HeaptapeException fault;

    /** Where it is, or has been moved to. */
    Path file;

    LiveTape(Path file, Header header) throws IOException {
        this.file = file;
        this.out = new FileOutputStream(file.toFile());
        this.tape = new TapeWriter(file.toString(), out, header.asWrittenLive());
        this.device = header.device();
    }

    @Override
    public synchronized void write(Event event, long thread, long time) {
        attempt(() -> tape.write(IntentRule.assumingMapped(event, device), thread, time));
        requireWhole();
        if (event instanceof Event.Allocate allocate) {
            live += allocationSizes.addTo(allocate.id(), allocate.request().size());
        } else if (event instanceof Event.BlockAllocate block && block.result() == 0) {
            reserved += blockSizes.addTo(block.block(), block.size());
        } else if (event.op() == Op.DESTROY) {
            live -= allocationSizes.remove(((Event.Drop) event).id());
        } else if (event.op() == Op.BLOCK_FREE) {
            reserved -= blockSizes.remove(((Event.BlockCall) event).block());
        }
        summary.count(event);
    }

    /** After a write that failed, nothing more is written, so the tape is one that was cut short. */
    private void attempt(Runnable write) {
        try {
            if (fault == null && !ended) {
                write.run();
            }
        } catch (HeaptapeException e) {
            fault = e;
        }
    }

    private void requireWhole() {
        if (fault != null) {
            throw fault;
        }
    }

    synchronized void flush() {
        attempt(tape::flush);
    }

    @Override
    public synchronized void finish(Ending ending, boolean overlaps) {
        attempt(() -> tape.finish(ending));
        ended = true;
        try {
            out.close();
        } catch (IOException e) {
            throw new HeaptapeException("cannot write " + file, e);
        }
        requireWhole();
    }

    /** Its frames, live bytes and reserved bytes. */
    synchronized long[] figures() {
        return new long[] {summary.frames(), ended ? 0 : live, ended ? 0 : reserved};
    }

    synchronized void report(Consumer<String> say) {
        summary.report(file, !ended || fault != null, say);
    }
}
