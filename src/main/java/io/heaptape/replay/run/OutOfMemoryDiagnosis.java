package io.heaptape.replay.run;

import io.heaptape.allocator.AllocationException.Reason;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.TypeSelection;
import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Sizes;
import io.heaptape.replay.check.Layout;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.check.Usage;
import io.heaptape.replay.findings.Cause;
import io.heaptape.replay.findings.Findings;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Tells, of a request that found no room, whether its heap was full or fragmented. */
public final class OutOfMemoryDiagnosis {
    private static final Set<Enum<?>> FOR_LACK_OF_ROOM = Set.of(Reason.HEAP_FULL, Reason.POOL_FULL, Reason.COUNT_LIMIT);

    private enum Way {
        FRAGMENTED
    }

    /**
     * The memory in which a failed request might have been placed.
     *
     * @param withheld room that would have held the request, but that the allocator's settings or the device kept it
     *     from using
     */
    private record Space(String name, long live, long free, long largestGap, long withheld) {}

    private final DeviceProfile limits;
    private final Layout layout;

    /** {@code limits} is the device, with its heaps cut down to the allocator's budget. */
    OutOfMemoryDiagnosis(DeviceProfile limits, Layout layout) {
        this.limits = limits;
        this.layout = layout;
    }

    /** Whether a failed allocation would have fitted in the free bytes of a heap, had they been in one piece. */
    public static boolean isFragmentation(Cause failure) {
        return failure.way() == Way.FRAGMENTED;
    }

    /** Adds a failed allocation, given what the allocator said. */
    void report(Findings failures, long id, Request request, Enum<?> cause, String said) {
        if (!failures.keeps(cause)) {
            failures.add(cause, "");
            return;
        }
        String start = LiveAllocation.describe(id, request.name(), request, Sizes.format(request.size())) + ": ";
        List<Integer> types = FOR_LACK_OF_ROOM.contains(cause) ? acceptableTypes(limits, request) : List.of();
        if (types.isEmpty()) {
            failures.add(new Cause(cause, cause, "#" + id), start + said);
            return;
        }
        List<Space> spaces = cause == Reason.POOL_FULL
                ? List.of(pool(types.get(0)))
                : types.stream()
                        .map(this::heapOf)
                        .distinct()
                        .map(heap -> heap(heap, types, request, cause))
                        .toList();
        Space space = spaces.stream()
                .filter(each -> each.free >= request.size())
                .findFirst()
                .orElse(spaces.get(0));
        boolean fragmented = space.free >= request.size();
        failures.add(
                new Cause(cause, fragmented ? Way.FRAGMENTED : cause, "#" + id),
                start + space.name + " is " + (fragmented ? "fragmented" : "full")
                        + ", with " + Sizes.format(space.live) + " live, " + Sizes.format(space.free)
                        + " free and a largest gap of " + Sizes.format(space.largestGap)
                        + (space.withheld > 0
                                ? ", beside " + Sizes.format(space.withheld) + " that the allocator did not get"
                                : "")
                        + "; " + said);
    }

    /** The best comes first. */
    public static List<Integer> acceptableTypes(DeviceProfile device, Request request) {
        TypeSelection selection = new TypeSelection(device);
        List<Integer> types = new ArrayList<>();
        int tried = 0;
        for (int type = selection.next(request, 0); type >= 0; type = selection.next(request, tried)) {
            tried |= 1 << type;
            types.add(type);
        }
        return types;
    }

    private int heapOf(int type) {
        return limits.types().get(type).heap();
    }

    private Space pool(int type) {
        List<LiveBlock> blocks = layout.blocks().stream()
                .filter(block -> block.block().type() == type)
                .toList();
        long reserved = blocks.stream().mapToLong(block -> block.block().size()).sum();
        long live = blocks.stream()
                .flatMap(block -> block.allocations().stream())
                .mapToLong(each -> each.request().size())
                .sum();
        return new Space(
                "its pool in heap " + heapOf(type),
                live,
                Math.max(0, reserved - live),
                blocks.stream().mapToLong(LiveBlock::largestGap).max().orElse(0),
                0);
    }

    private Space heap(int heap, List<Integer> types, Request request, Enum<?> cause) {
        Usage usage = layout.heap(heap);
        long room = Math.max(0, limits.heaps().get(heap).size() - usage.reserved());
        long reachable = cause == Reason.HEAP_FULL && room < request.size() ? room : 0;
        long gap = layout.blocks().stream()
                .filter(block ->
                        block.heap() == heap && types.contains(block.block().type()))
                .mapToLong(LiveBlock::largestGap)
                .reduce(reachable, Math::max);
        return new Space(
                (cause == Reason.COUNT_LIMIT ? "it may take no further block, and what it holds of heap " : "heap ")
                        + heap,
                usage.live(),
                Math.max(0, usage.reserved() - usage.live()) + reachable,
                gap,
                room - reachable);
    }
}
