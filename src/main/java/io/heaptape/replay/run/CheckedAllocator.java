package io.heaptape.replay.run;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.AllocationException;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.base.CustomPools;
import io.heaptape.allocator.base.Unsupported;
import io.heaptape.device.Block;
import io.heaptape.device.DeviceException;
import io.heaptape.internal.Sorted;
import io.heaptape.internal.Words;
import io.heaptape.internal.process.Crashed;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.check.MappingChecker;
import io.heaptape.replay.check.PlacementChecker;
import io.heaptape.replay.check.Usage;
import io.heaptape.replay.choice.BadEventException;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.findings.ViolationKind;
import io.heaptape.replay.measure.Progress;
import io.heaptape.replay.restate.DeviceRequirements;
import io.heaptape.trace.Event;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The allocator under test. Every call to it goes through here, so that its answers are checked, and whatever it
 * throws is a finding at that event.
 */
final class CheckedAllocator {
    /** What {@link #map} gives for a map that was not tried. */
    static final String SKIPPED = "skipped";

    /** What the JVM throws with no stack trace, once the code that throws it is hot. */
    private static final Set<Class<?>> LOSE_THEIR_STACK = Set.of(
            NullPointerException.class,
            ArithmeticException.class,
            ArrayIndexOutOfBoundsException.class,
            ArrayStoreException.class,
            ClassCastException.class);

    final PlacementChecker placements;
    final DeviceRequirements requirements;
    final OutOfMemoryDiagnosis diagnosis;

    private final Allocator allocator;
    private final @Nullable CustomPools pools;
    private final Progress progress;
    private final MappingChecker mappings;
    private final Findings violations;
    private final SortedMap<String, Long> unsupported = new TreeMap<>();

    /** How many calls the allocator did not know, or was no longer there for. */
    long skipped;

    /** The event at which the allocator crashed, or -1. The layout stays as it was then. */
    private long crashedAt = -1;

    CheckedAllocator(
            Allocator allocator,
            @Nullable CustomPools pools,
            Progress progress,
            PlacementChecker placements,
            MappingChecker mappings,
            DeviceRequirements requirements,
            OutOfMemoryDiagnosis diagnosis,
            Findings violations) {
        this.allocator = allocator;
        this.pools = pools;
        this.progress = progress;
        this.placements = placements;
        this.mappings = mappings;
        this.requirements = requirements;
        this.diagnosis = diagnosis;
        this.violations = violations;
    }

    boolean hasCrashed() {
        return crashedAt >= 0;
    }

    private Allocator allocator() {
        if (hasCrashed()) {
            throw new Crashed("the allocator is gone");
        }
        return allocator;
    }

    /** The calls that the allocator did not know. */
    Set<String> unsupported() {
        return Set.copyOf(unsupported.keySet());
    }

    /** What to keep in mind, if calls were skipped. */
    Stream<String> notes(String name) {
        String counts = unsupported.entrySet().stream()
                .map(call -> call.getValue() + " " + call.getKey())
                .collect(Collectors.joining(", "));
        return Stream.concat(
                Stream.of("Skipped the calls that " + name + " does not support: " + counts + ".")
                        .filter(unused -> !counts.isEmpty()),
                Stream.of(name + " was gone after event " + crashedAt + ". What it reserved and held is as of then.")
                        .filter(unused -> hasCrashed()));
    }

    /** Reports what an allocator threw, unless the fault is the input's or has been reported already. */
    private void blame(String call, Throwable thrown) {
        if (thrown instanceof Unsupported) {
            unsupported.merge(String.valueOf(thrown.getMessage()), 1L, Long::sum);
        }
        if (thrown instanceof Unsupported || (thrown instanceof Crashed && hasCrashed())) {
            skipped++;
            return;
        }
        if (thrown instanceof Crashed crash) {
            crashedAt = progress.event();
            violations.add(
                    (crash.silent() ? ViolationKind.HUNG : ViolationKind.CRASHED).cause(crash.manner()),
                    call + ": " + thrown.getMessage());
            return;
        }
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
            String where = stack.length == 0 ? "" : " at " + stack[0];
            violations.add(
                    ViolationKind.THREW.cause(thrown.getClass().getSimpleName()
                            + (LOSE_THEIR_STACK.contains(thrown.getClass()) ? "" : where)),
                    call + " threw " + thrown + where);
        }
    }

    /** The chosen type, or -1. */
    int select(Request request) {
        try {
            int type = allocator().select(request);
            placements.checkSelection(request, type);
            return type;
        } catch (AllocationException e) {
            return -1;
        } catch (Throwable e) {
            blame("select for " + request, e);
            return -1;
        }
    }

    /**
     * Places a request, or returns null if the allocator misbehaved.
     *
     * @throws AllocationException if the allocator has no room
     */
    @Nullable
    HeldAllocation allocate(Event.Allocate event, Request request) {
        long before = violations.count();
        HeldAllocation held = null;
        try {
            held = place(event, request);
            return held;
        } finally {
            if (held == null) {
                requirements.failed();
            } else {
                requirements.placed(held, violations.count() == before);
            }
        }
    }

    private @Nullable HeldAllocation place(Event.Allocate event, Request request) {
        long id = event.id();
        HeldAllocation held;
        try {
            Allocation allocation = allocator.allocate(request);
            Block block = allocation == null ? null : allocation.block();
            if (block == null) {
                violations.add(
                        ViolationKind.RETURNED_NULL,
                        "allocate of " + LiveAllocation.describe(id, request.name(), request) + " returned "
                                + (allocation == null ? "null" : "no block"));
                return null;
            }
            held = new HeldAllocation(
                    event, request, placements.blockOf(block, progress.event()), allocation, progress.event());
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
        placements.check(held);
        return held;
    }

    /** Maps a range, and returns null or else why that failed. */
    @Nullable
    String map(HeldAllocation held, long offset, int size) {
        ByteBuffer buffer;
        try {
            buffer = allocator().map(held.allocation, offset, size);
        } catch (DeviceException e) {
            return String.valueOf(e.getMessage());
        } catch (Throwable e) {
            blame("map of " + held, e);
            return e instanceof Unsupported || hasCrashed() ? SKIPPED : "the allocator threw";
        }
        if (buffer == null) {
            violations.add(ViolationKind.RETURNED_NULL, "map of " + held + " returned null");
            return "the allocator returned null";
        }
        placements.checkAtoms(held);
        if (mappings.mapped(held, offset, size, buffer)) {
            requirements.mapped(held, offset, size, buffer);
        }
        return null;
    }

    void unmap(HeldAllocation held) {
        mappings.unmapping(held);
        try {
            allocator().unmap(held.allocation);
        } catch (Throwable e) {
            blame("unmap of " + held, e);
        }
    }

    void sync(HeldAllocation held, long offset, long size, boolean flush) {
        mappings.syncing(held, flush);
        try {
            if (flush) {
                allocator().flush(held.allocation, offset, size);
            } else {
                allocator().invalidate(held.allocation, offset, size);
            }
        } catch (Throwable e) {
            blame((flush ? "flush of " : "invalidate of ") + held, e);
            return;
        }
        mappings.synced(held, offset, size);
    }

    private void forget(HeldAllocation held) {
        requirements.freeing(held);
        if (!hasCrashed()) {
            progress.layout().remove(held);
        }
    }

    void destroy(HeldAllocation held) {
        forget(held);
        try {
            allocator().destroy(held.allocation);
        } catch (Throwable e) {
            blame("destroy of " + held, e);
        }
    }

    void frame() {
        try {
            allocator().frameEnded();
        } catch (Throwable e) {
            blame("the end of a frame", e);
        }
    }

    /** Makes a call about custom pools, if the allocator has such things. */
    void pools(String name, Consumer<CustomPools> call) {
        try {
            if (pools != null) {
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
    void release(String route, List<HeldAllocation> live) {
        live.forEach(this::forget);
        try {
            if (route.isEmpty()) {
                allocator().release();
            } else {
                allocator().release(route);
            }
        } catch (Throwable e) {
            blame("release", e);
        }
    }

    /** Shuts the allocator down, given what is still live, and checks that it gives every block back. */
    void shutdown(Stream<HeldAllocation> live) {
        if (!requirements.equals(DeviceRequirements.NONE)) {
            Sorted.by(live.toList(), HeldAllocation::born).forEach(requirements::freeing);
        }
        if (!hasCrashed()) {
            progress.layout().forgetAllocations();
        }
        try {
            allocator.shutdown();
        } catch (Throwable e) {
            blame("shutdown", e);
            return;
        }
        Usage left = progress.layout().total();
        if (left.blocks() > 0 && !hasCrashed()) {
            violations.add(
                    ViolationKind.KEPT_BLOCKS,
                    "shutdown kept " + Words.count(left.blocks(), "block") + " of " + left.reserved() + " B in all");
        }
    }
}
