package io.heaptape.replay.run;

import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.Request;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.trace.Event;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The replay's one record of a live allocation: its checked placement, the allocator's own object, and the engine's
 * maps and aliases.
 */
final class HeldAllocation extends LiveAllocation implements Resource {
    final Allocation allocation;
    final String route;
    private final long size;
    /** The resources that keep it live: itself until it is destroyed, and its aliases. */
    int users;

    private @Nullable Maps maps;

    HeldAllocation(Event.Allocate event, Request request, LiveBlock block, Allocation allocation, long born) {
        super(event.id(), request, block, allocation.offset(), allocation.type(), allocation.size(), born);
        this.allocation = allocation;
        this.route = Objects.requireNonNullElse(allocation.route(), "");
        this.size = event.request().size();
    }

    @Override
    public HeldAllocation memory() {
        return this;
    }

    @Override
    public long start() {
        return 0;
    }

    @Override
    public long size() {
        return size;
    }

    @Override
    public Maps maps() {
        if (maps == null) {
            maps = new Maps();
        }
        return maps;
    }

    long openMaps() {
        return maps == null ? 0 : maps.open;
    }
}
