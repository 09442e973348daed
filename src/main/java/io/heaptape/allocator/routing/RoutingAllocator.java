package io.heaptape.allocator.routing;

import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.AllocationException;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.base.BaseAllocation;
import io.heaptape.allocator.base.BaseAllocator;
import io.heaptape.allocator.base.HeapBudget;
import io.heaptape.allocator.base.LimitedDevice;
import io.heaptape.allocator.base.Trimmable;
import io.heaptape.allocator.base.Unsupported;
import io.heaptape.device.Device;
import io.heaptape.internal.Words;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** The allocator of a {@link Routes}. */
final class RoutingAllocator extends BaseAllocator<RoutingAllocator.Routed> {
    private record Lane(Routes.Route route, Allocator allocator) {}

    static final class Routed extends BaseAllocation {
        private final Lane lane;
        private final Allocation inner;

        private Routed(Request request, Lane lane, Allocation inner) {
            super(request, inner.block(), inner.offset(), inner.size());
            this.lane = lane;
            this.inner = inner;
        }

        @Override
        public String route() {
            return lane.route.name();
        }
    }

    private final List<Lane> lanes = new ArrayList<>();
    /** The route that is asking for a block, which must not be called again until it returns. */
    private String asking = "";

    RoutingAllocator(Device device, List<Routes.Route> routes, HeapBudget budget) {
        super(Routed.class, budget.apply(device.profile()));
        Device shared = new LimitedDevice(device, budget, this::makeRoom);
        try {
            routes.forEach(route -> lanes.add(new Lane(route, route.allocator().create(shared))));
        } catch (RuntimeException e) {
            freeBlocks();
            throw e;
        }
    }

    @Override
    public boolean leavesMappingsAlone() {
        return lanes.stream()
                .allMatch(lane -> lane.allocator instanceof BaseAllocator<?> ours && ours.leavesMappingsAlone());
    }

    private void makeRoom(int heap) {
        for (Lane lane : lanes) {
            if (!lane.route.name().equals(asking) && lane.allocator instanceof Trimmable trimmable) {
                trimmable.trim(heap);
            }
        }
    }

    @Override
    public synchronized int select(Request request) {
        return lanes.stream()
                .filter(lane -> lane.route.matches().test(request))
                .findFirst()
                .orElseThrow()
                .allocator
                .select(request);
    }

    @Override
    protected Routed place(Request request) {
        for (Lane lane : lanes) {
            if (lane.route.matches().test(request)) {
                asking = lane.route.name();
                try {
                    return new Routed(request, lane, lane.allocator.allocate(request));
                } catch (AllocationException e) {
                    if (!lane.route.overflows()) {
                        throw new AllocationException(
                                e.reason(), "on route " + Words.quote(asking) + ", " + e.getMessage());
                    }
                }
            }
        }
        throw new IllegalStateException("the default route matches every request");
    }

    @Override
    protected void free(Routed routed) {
        routed.lane.allocator.destroy(routed.inner);
    }

    @Override
    protected void freeAll(List<Routed> allocations) {
        // At shutdown, skip this: each route frees its own allocations then, and one that throws must not stop the
        // rest.
        if (!isClosed()) {
            lanes.forEach(lane -> lane.allocator.release());
        }
    }

    @Override
    public synchronized void frameEnded() {
        tellAll(Allocator::frameEnded);
    }

    /**
     * Makes a call on every route's allocator, and then rethrows the first exception other than {@link Unsupported}.
     */
    private void tellAll(Consumer<Allocator> call) {
        RuntimeException first = null;
        for (Lane lane : lanes) {
            try {
                call.accept(lane.allocator);
            } catch (RuntimeException e) {
                first = first != null || e instanceof Unsupported ? first : e;
            }
        }
        if (first != null) {
            throw first;
        }
    }

    @Override
    public synchronized void release(String route) {
        Lane lane = lanes.stream()
                .filter(each -> each.route.name().equals(route))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException(Words.unknown("route", route, routes())));
        retireAll(routed -> routed.route().equals(route));
        lane.allocator.release();
    }

    @Override
    public List<String> routes() {
        return lanes.stream().map(lane -> lane.route.name()).toList();
    }

    @Override
    protected ByteBuffer addMap(Routed routed, long offset, int size) {
        return routed.lane.allocator.map(routed.inner, offset, size);
    }

    @Override
    protected void dropMap(Routed routed) {
        routed.lane.allocator.unmap(routed.inner);
    }

    @Override
    protected void sync(Routed routed, long offset, long size, boolean flush) {
        if (flush) {
            routed.lane.allocator.flush(routed.inner, offset, size);
        } else {
            routed.lane.allocator.invalidate(routed.inner, offset, size);
        }
    }

    @Override
    protected void freeBlocks() {
        tellAll(Allocator::shutdown);
    }
}
