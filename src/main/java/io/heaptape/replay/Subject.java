package io.heaptape.replay;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.AllocationException;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.BaseAllocator;
import io.heaptape.allocator.CustomPools;
import io.heaptape.allocator.Request;
import io.heaptape.device.Block;
import io.heaptape.device.DeviceException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Words;
import io.heaptape.replay.check.Findings;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.check.MappingChecker;
import io.heaptape.replay.check.PlacementChecker;
import io.heaptape.replay.check.Rule;
import io.heaptape.replay.check.Usage;
import io.heaptape.trace.Outcome;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The allocator under test. Every call to it goes through here, so that its answers are checked, and whatever it
 * throws is a finding at that event.
 */
final class Subject {
    /** An allocation that the allocator made, and the harness's record of it. */
    static final class Held {
        private final Allocation allocation;
        private final LiveAllocation live;
        private final String route;
        /** The resources that keep it live: itself until it is destroyed, and its aliases. */
        int users;

        private Held(Allocation allocation, LiveAllocation live, String route) {
            this.allocation = allocation;
            this.live = live;
            this.route = route;
        }

        LiveAllocation live() {
            return live;
        }

        String route() {
            return route;
        }
    }

    private final Allocator allocator;

    private final Progress progress;
    private final PlacementChecker placements;
    private final MappingChecker mappings;
    private final Realism realism;
    private final Findings violations;

    private final Shortage shortage;

    Subject(
            Allocator allocator,
            DeviceProfile device,
            Progress progress,
            PlacementChecker placements,
            Realism realism,
            Findings violations) {
        this.shortage =
                new Shortage(allocator instanceof BaseAllocator<?> ours ? ours.limits() : device, progress.layout());
        this.realism = realism;
        this.allocator = allocator;

        this.progress = progress;
        this.placements = placements;
        this.mappings = new MappingChecker(violations);
        this.violations = violations;
    }

    /** Reports what an allocator threw, unless the fault is the input's or has been reported already. */
    private void blame(String call, Throwable thrown) {
        if (thrown instanceof HeaptapeException || thrown instanceof BadEventException) {
            throw (RuntimeException) thrown;
        }
        if ((thrown.getCause() == null ? thrown : thrown.getCause()) instanceof OutOfMemoryError memory) {
            throw memory;
        }
        if (!(thrown instanceof DeviceException refusal
                && refusal.result() == DeviceException.VALIDATION_FAILED
                && violations.count() > 0)) {
            StackTraceElement[] stack = thrown.getStackTrace();
            violations.add(
                    Rule.ALLOCATOR_ERROR, call + " threw " + thrown + (stack.length == 0 ? "" : " at " + stack[0]));
        }
    }

    /** The chosen type, or -1. */
    int select(Request request) {
        try {
            int type = allocator.select(request);
            placements.checkSelection(request, type);
            return type;
        } catch (AllocationException e) {
            return -1;
        } catch (Throwable e) {
            blame("select for " + request, e);
            return -1;
        }
    }

    /** The request as the device needs it. The next call must be to {@link #allocate} it. */
    Request prepare(Request request) {
        return realism.prepare(request);
    }

    /**
     * Places a request, or returns null if the allocator misbehaved.
     *
     * @throws AllocationException if the allocator has no room
     */
    @Nullable
    Held allocate(long id, Request request) {
        long before = violations.count();
        Held held = null;
        try {
            held = place(id, request);
            return held;
        } finally {
            if (held == null) {
                realism.failed();
            } else {
                realism.placed(held.live, violations.count() == before);
            }
        }
    }

    private @Nullable Held place(long id, Request request) {
        Allocation allocation;
        Block block;
        Outcome.Placed placed;
        String route;
        try {
            allocation = allocator.allocate(request);
            block = allocation == null ? null : allocation.block();
            if (block == null) {
                violations.add(
                        Rule.ALLOCATOR_ERROR,
                        "allocate of " + LiveAllocation.describe(id, request.name(), request) + " returned "
                                + (allocation == null ? "null" : "no block"));
                return null;
            }
            placed = new Outcome.Placed(block.id(), allocation.offset(), allocation.type(), allocation.size());
            route = Objects.requireNonNullElse(allocation.route(), "");
        } catch (AllocationException e) {
            throw e;
        } catch (Throwable e) {
            if (e instanceof DeviceException refusal && refusal.result() != DeviceException.VALIDATION_FAILED) {
                throw new AllocationException(
                        refusal.result() == DeviceException.TOO_MANY_OBJECTS
                                ? AllocationException.Reason.COUNT_LIMIT
                                : AllocationException.Reason.HEAP_FULL,
                        String.valueOf(e.getMessage()));
            }
            blame("allocate of " + LiveAllocation.describe(id, request.name(), request), e);
            return null;
        }
        return new Held(allocation, placements.check(id, request, block, placed, progress.event), route);
    }

    Shortage shortage() {
        return shortage;
    }

    /** Why this device would not allow an alias at an offset in an allocation, if it would not. */
    Optional<String> misfit(Held held, long offset, Request alias) {
        return realism.misfit(held.live, offset, alias);
    }

    /** Reports a bind to another resource's block, and says whether that is of this run. Other allocators have their own blocks. */
    boolean misbound(long id, Held held) {
        if (allocator instanceof Follower) {
            placements.misbound(id, held.live);
        }
        return allocator instanceof Follower;
    }

    /** Maps a range, and returns null or else why that failed. */
    @Nullable
    String map(Held held, long offset, int size) {
        ByteBuffer buffer;
        try {
            buffer = allocator.map(held.allocation, offset, size);
        } catch (DeviceException e) {
            return String.valueOf(e.getMessage());
        } catch (Throwable e) {
            blame("map of " + held.live, e);
            return "the allocator threw";
        }
        if (buffer == null) {
            violations.add(Rule.ALLOCATOR_ERROR, "map of " + held.live + " returned null");
            return "the allocator returned null";
        }
        placements.checkAtoms(held.live);
        if (mappings.mapped(held.live, offset, size, buffer)) {
            realism.mapped(held.live, offset, size, buffer);
        }
        return null;
    }

    void unmap(Held held) {
        mappings.unmapping(held.live);
        try {
            allocator.unmap(held.allocation);
        } catch (Throwable e) {
            blame("unmap of " + held.live, e);
        }
    }

    void sync(Held held, long offset, long size, boolean flush) {
        mappings.syncing(held.live);
        try {
            if (flush) {
                allocator.flush(held.allocation, offset, size);
            } else {
                allocator.invalidate(held.allocation, offset, size);
            }
        } catch (Throwable e) {
            blame((flush ? "flush of " : "invalidate of ") + held.live, e);
            return;
        }
        // A follower's device calls are events of their own, which a trace need not have.
        if (!(allocator instanceof Follower)) {
            mappings.synced(held.live, offset, size);
        }
    }

    private void forget(Held held) {
        realism.freeing(held.live);
        progress.layout().remove(held.live);
    }

    void destroy(Held held) {
        forget(held);
        try {
            allocator.destroy(held.allocation);
        } catch (Throwable e) {
            blame("destroy of " + held.live, e);
        }
    }

    /** Makes a call about custom pools, if the allocator has such things. */
    void pools(String name, Consumer<CustomPools> call) {
        try {
            if (allocator instanceof CustomPools pools) {
                call.accept(pools);
            }
        } catch (Throwable e) {
            blame(name, e);
        }
    }

    boolean hasRoute(String route) {
        try {
            return allocator.routes().contains(route);
        } catch (Throwable e) {
            blame("routes", e);
            return false;
        }
    }

    /** Releases a route, or every route if it is empty, given what is live there. */
    void release(String route, List<Held> live) {
        live.forEach(this::forget);
        try {
            if (route.isEmpty()) {
                allocator.release();
            } else {
                allocator.release(route);
            }
        } catch (Throwable e) {
            blame("release", e);
        }
    }

    /** Shuts the allocator down, given what is still live, and checks that it gives every block back. */
    void shutdown(List<Held> live) {
        live.forEach(this::forget);
        try {
            allocator.shutdown();
        } catch (Throwable e) {
            blame("shutdown", e);
            return;
        }
        Usage left = progress.layout().total();
        if (left.blocks() > 0) {
            violations.add(
                    Rule.ALLOCATOR_ERROR,
                    "shutdown kept " + Words.count(left.blocks(), "block") + " of " + left.reserved() + " B in all");
        }
    }
}
