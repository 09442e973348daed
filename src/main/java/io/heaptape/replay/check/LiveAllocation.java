package io.heaptape.replay.check;

import io.heaptape.allocator.Request;
import io.heaptape.internal.Internal;
import io.heaptape.internal.Words;

/** An allocation, as the harness saw it placed. */
@Internal
public final class LiveAllocation {
    private final long id;
    final Request request;
    final LiveBlock block;
    final long offset;
    /** The end of the bytes that were asked for. */
    final long end;

    final long granted;
    private final long born;
    private String name;
    long maps;

    LiveAllocation(long id, Request request, LiveBlock block, long offset, long granted, long born) {
        this.id = id;
        this.request = request;
        this.block = block;
        this.offset = offset;
        this.end = offset + request.size();
        this.granted = granted;
        this.born = born;
        this.name = request.name();
    }

    public long id() {
        return id;
    }

    public Request request() {
        return request;
    }

    public LiveBlock block() {
        return block;
    }

    public long offset() {
        return offset;
    }

    /** The number of the event that made it. */
    public long born() {
        return born;
    }

    public String name() {
        return name;
    }

    public void rename(String newName) {
        name = newName;
    }

    /** Names an allocation in a message: its id, name, kind and size. */
    public static String describe(long id, String name, Request request) {
        return "#" + id + (name.isEmpty() ? "" : " " + Words.quote(name)) + " (" + Words.of(request.kind()) + ", "
                + request.size() + " B)";
    }

    @Override
    public String toString() {
        return describe(id, name, request) + " at offset " + offset;
    }
}
