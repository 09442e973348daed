package io.heaptape.replay.check;

import io.heaptape.allocator.Request;
import io.heaptape.device.Kind;
import io.heaptape.internal.Words;
import io.heaptape.replay.group.Claim;
import io.heaptape.trace.Outcome;
import org.jspecify.annotations.Nullable;

/** An allocation, as the harness saw it placed. */
public class LiveAllocation implements Claim {
    /** The granted size that marks an allocation as counted but not placed, in a run that needs no placements. */
    public static final long UNPLACED = Long.MIN_VALUE;

    private final long id;
    final Request request;
    final LiveBlock block;
    final long offset;
    /** The end of the bytes that were asked for. */
    final long end;

    // Copied from the request, so that a destroy need not visit that.
    final Kind kind;
    final long alignment;

    final long granted;
    final int type;
    private final long born;
    private String name;
    long maps;
    /**
     * Whether a capture shows what resource lies at this allocation's edges. False if its kind is unknown and only
     * inferred, or if only its aliases remain.
     */
    boolean distinct;
    /** The neighbour below that it has been reported to share an atom with. */
    @Nullable
    LiveAllocation atomSharer;

    protected LiveAllocation(
            long id, Request request, LiveBlock block, long offset, int type, long granted, long born) {
        this.type = type;
        this.kind = request.kind();
        this.alignment = request.alignment();
        this.id = id;
        this.request = request;
        this.block = block;
        this.offset = offset;
        this.end = offset + request.size();
        this.granted = granted;
        this.born = born;
        this.name = request.name();
        this.distinct = kind != Kind.UNKNOWN || !request.inferred();
    }

    boolean isPlaced() {
        return granted != UNPLACED;
    }

    /** How many more bytes were granted than asked for. */
    long extra() {
        return Math.max(granted, bytes()) - bytes();
    }

    /** Notes that its own resource is gone, and only aliases keep it. */
    public void leftToAliases() {
        distinct = false;
    }

    @Override
    public long id() {
        return id;
    }

    @Override
    public Request request() {
        return request;
    }

    public LiveBlock block() {
        return block;
    }

    public long offset() {
        return offset;
    }

    /** The size that was asked for. */
    public long bytes() {
        return end - offset;
    }

    public Outcome.Placed outcome() {
        return new Outcome.Placed(block.block.id(), offset, type, granted);
    }

    @Override
    public long born() {
        return born;
    }

    @Override
    public String name() {
        return name;
    }

    public void rename(String newName) {
        name = newName;
    }

    /** Names an allocation in a message: its id, name, kind and size. */
    public static String describe(long id, String name, Request request) {
        return describe(id, name, request, request.size() + " B");
    }

    /** Names an allocation in a message, with its size given as text. */
    public static String describe(long id, String name, Request request, String size) {
        return "#" + id + (name.isEmpty() ? "" : " " + Words.quote(name)) + " (" + Words.of(request.kind()) + ", "
                + size + ")";
    }

    @Override
    public String toString() {
        return describe(id, name, request) + " at offset " + offset;
    }
}
