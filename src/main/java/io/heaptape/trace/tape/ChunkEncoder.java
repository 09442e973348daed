package io.heaptape.trace.tape;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.base.CustomPools;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import io.heaptape.trace.proto.Wire;
import java.util.HashMap;
import java.util.Map;

/** Gathers events into the columns of one chunk. */
final class ChunkEncoder {
    private static final int MAX_EVENTS = 1 << 14;

    /** With {@link #MAX_EVENTS}, this keeps a chunk well within {@link TapeFormat#MAX_PAYLOAD_BYTES}. */
    private static final int MAX_WEIGHT = 1 << 19;

    private final Wire.Chunk.Builder chunk = Wire.Chunk.newBuilder();
    private final Map<Request, Integer> requestIndexes = new HashMap<>();
    private long lastId;
    private long lastBlock;
    private long lastMicros;
    private boolean threaded;
    private boolean timed;
    /** The characters of text, and the ids of releases: the parts of events that have no fixed size. */
    private long weight;

    ChunkEncoder(long eventsBefore) {
        chunk.setEventsBefore(eventsBefore);
    }

    boolean isEmpty() {
        return chunk.getOpsCount() == 0;
    }

    boolean isFull() {
        return chunk.getOpsCount() >= MAX_EVENTS || weight >= MAX_WEIGHT;
    }

    Wire.Chunk build() {
        if (!threaded) {
            chunk.clearThreads();
        }
        if (!timed) {
            chunk.clearTimeDeltas();
        }
        return chunk.build();
    }

    void add(Event event, long thread, long micros) {
        chunk.addOps(event.op().number()).addThreads(thread).addTimeDeltas(micros - lastMicros);
        lastMicros = micros;
        threaded |= thread != 0;
        timed |= micros != 0;
        if (event instanceof Event.Allocate allocate) {
            id(allocate.id());
            request(allocate.request());
            outcome(allocate);
        } else if (event instanceof Event.Drop drop) {
            id(drop.id());
        } else if (event instanceof Event.Access access) {
            id(access.id());
            chunk.addOffsets(access.offset()).addSizes(access.size());
            if (access.op() == Op.MAP) {
                chunk.addNumbers(access.failed() ? 1 : 0);
            }
        } else if (event instanceof Event.Select select) {
            request(select.request());
            chunk.addNumbers(select.type());
        } else if (event instanceof Event.Alias alias) {
            id(alias.id());
            id(alias.of());
            chunk.addOffsets(alias.offset());
            request(alias.request());
        } else if (event instanceof Event.Release release) {
            text(release.route());
            chunk.addNumbers(release.ids().size());
            release.ids().forEach(this::id);
            weight += release.ids().size();
        } else if (event instanceof Event.Note note) {
            text(note.text());
        } else if (event instanceof Event.Name name) {
            id(name.id());
            text(name.name());
        } else if (event instanceof Event.BlockAllocate allocate) {
            block(allocate.block());
            chunk.addNumbers(allocate.type()).addSizes(allocate.size()).addNumbers(allocate.result());
        } else if (event instanceof Event.BlockCall call) {
            block(call.block());
            if (call.op() == Op.BLOCK_MAP) {
                chunk.addNumbers(call.result());
            }
        } else if (event instanceof Event.BlockSync sync) {
            block(sync.block());
            chunk.addOffsets(sync.offset()).addSizes(sync.size());
        } else if (event instanceof Event.PoolCreate create) {
            CustomPools.Pool pool = create.pool();
            chunk.addNumbers(pool.id())
                    .addNumbers(pool.type())
                    .addNumbers(pool.flags())
                    .addSizes(pool.blockSize())
                    .addNumbers(pool.minBlocks())
                    .addNumbers(pool.maxBlocks());
        } else if (event instanceof Event.PoolDestroy destroy) {
            chunk.addNumbers(destroy.pool());
        } else if (event instanceof Event.Misbind misbind) {
            chunk.addMisboundIds(misbind.id());
        }
    }

    private void outcome(Event.Allocate allocate) {
        if (allocate.outcome() instanceof Outcome.Placed placed) {
            block(placed.block());
            chunk.addNumbers(Wire.Outcome.OUTCOME_PLACED_VALUE)
                    .addOffsets(placed.offset())
                    .addNumbers(placed.type())
                    .addNumbers(placed.size() - allocate.request().size());
        } else if (allocate.outcome() instanceof Outcome.Failed failed) {
            chunk.addNumbers(Wire.Outcome.OUTCOME_FAILED_VALUE);
            text(failed.cause());
        } else {
            chunk.addNumbers(Wire.Outcome.OUTCOME_UNKNOWN_VALUE);
        }
    }

    private void id(long id) {
        chunk.addIdDeltas(id - lastId);
        lastId = id;
    }

    private void block(long block) {
        chunk.addBlockDeltas(block - lastBlock);
        lastBlock = block;
    }

    private void text(String text) {
        chunk.addTexts(Messages.capped(text));
        weight += text.length();
    }

    private void request(Request request) {
        Request sizeless = request.withSize(1);
        Integer index = requestIndexes.get(sizeless);
        if (index == null) {
            index = requestIndexes.size();
            requestIndexes.put(sizeless, index);
            chunk.addRequests(Messages.encode(sizeless));
            weight += request.name().length()
                    + request.tag().length()
                    + request.site().length();
        }
        chunk.addRequestIndexes(index).addSizes(request.size());
    }
}
