package io.heaptape.trace.tape;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.base.CustomPools;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import io.heaptape.trace.proto.Wire;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads the events out of one chunk's columns. A column that runs short is an {@link IndexOutOfBoundsException}, and
 * a value that cannot be is an {@link IllegalArgumentException}.
 */
final class ChunkDecoder {
    private static final Event FRAME = new Event.Frame();

    private final Wire.Chunk chunk;
    private final Request[] requests;
    private int event;
    private int ids;
    private int blocks;
    private int requestIndexes;
    private int sizes;
    private int offsets;
    private int numbers;
    private int texts;
    private int misbound;
    private long id;
    private long block;
    private long thread;
    private long micros;

    ChunkDecoder(Wire.Chunk chunk) {
        this.chunk = chunk;
        this.requests = chunk.getRequestsList().stream().map(Messages::decode).toArray(Request[]::new);
    }

    boolean hasNext() {
        return event < chunk.getOpsCount();
    }

    long thread() {
        return thread;
    }

    long micros() {
        return micros;
    }

    /** The next event, or null if its op is unknown. */
    @Nullable
    Event next() {
        thread = chunk.getThreadsCount() == 0 ? 0 : chunk.getThreads(event);
        micros += chunk.getTimeDeltasCount() == 0 ? 0 : chunk.getTimeDeltas(event);
        Op op = Op.of(chunk.getOps(event++));
        if (op == null) {
            return null;
        }
        // Java evaluates arguments from left to right, which is the order of their values in the columns.
        return switch (op) {
            case SELECT -> new Event.Select(request(), (int) number());
            case ALLOCATE -> allocate(id(), request());
            case ALIAS -> new Event.Alias(id(), id(), offset(), request());
            case MAP -> new Event.Access(op, id(), offset(), size(), number() != 0);
            case FLUSH, INVALIDATE -> new Event.Access(op, id(), offset(), size(), false);
            case UNMAP, DESTROY -> new Event.Drop(op, id());
            case RELEASE -> new Event.Release(text(), ids(number()));
            case FRAME -> FRAME;
            case MARK, GAP -> new Event.Note(op, text());
            case NAME -> new Event.Name(id(), text());
            case BLOCK_ALLOCATE -> new Event.BlockAllocate(block(), (int) number(), size(), (int) number());
            case POOL_CREATE ->
                new Event.PoolCreate(
                        new CustomPools.Pool(number(), (int) number(), (int) number(), size(), number(), number()));
            case POOL_DESTROY -> new Event.PoolDestroy(number());
            case MISBIND -> new Event.Misbind(chunk.getMisboundIds(misbound++));
            case BLOCK_MAP -> new Event.BlockCall(op, block(), (int) number());
            case BLOCK_FREE, BLOCK_UNMAP -> new Event.BlockCall(op, block(), 0);
            case BLOCK_FLUSH, BLOCK_INVALIDATE -> new Event.BlockSync(op, block(), offset(), size());
        };
    }

    private Event allocate(long allocation, Request request) {
        long number = number();
        Outcome outcome = null;
        if (number == Wire.Outcome.OUTCOME_PLACED_VALUE) {
            outcome = new Outcome.Placed(block(), offset(), (int) number(), request.size() + number());
        } else if (number == Wire.Outcome.OUTCOME_FAILED_VALUE) {
            outcome = new Outcome.Failed(text());
        } else if (number != Wire.Outcome.OUTCOME_UNKNOWN_VALUE) {
            throw new IllegalArgumentException("there is no outcome " + number);
        }
        return new Event.Allocate(allocation, request, outcome);
    }

    private List<Long> ids(long count) {
        List<Long> list = new ArrayList<>();
        for (long i = 0; i < count; i++) {
            list.add(id());
        }
        return list;
    }

    private long id() {
        id += chunk.getIdDeltas(ids++);
        return id;
    }

    private long block() {
        block += chunk.getBlockDeltas(blocks++);
        return block;
    }

    private Request request() {
        return requests[chunk.getRequestIndexes(requestIndexes++)].withSize(size());
    }

    private long size() {
        return chunk.getSizes(sizes++);
    }

    private long offset() {
        return chunk.getOffsets(offsets++);
    }

    private long number() {
        return chunk.getNumbers(numbers++);
    }

    private String text() {
        return chunk.getTexts(texts++);
    }
}
