package io.heaptape.replay;

import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.AllocationException;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.TypeSelection;
import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.Mapping;
import io.heaptape.device.MemoryFlags;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** A first-fit allocator in the manner of a tutorial, which is right unless it is given a fault. */
public final class NaiveAllocator implements Allocator {
    public enum Fault {
        NONE,
        REUSES_A_SMALLER_RANGE,
        MAPS_WITHOUT_THE_OFFSET,
        UNMAPS_A_NEIGHBOUR,
        MAPS_A_BLOCK_TWICE,
        ADDS_A_WHOLE_PAGE,
        MERGES_UPWARDS_ONLY,
        IGNORES_ALIGNMENT,
        CHECKS_GRANULARITY_BELOW_ONLY,
        FREES_A_BLOCK_IN_USE,
        IGNORES_REQUIRED_FLAGS,
        PASSES_THE_COUNT_LIMIT,
        IGNORES_ATOMS,
        DROPS_FLUSHES,
        MAPS_ANY_MEMORY,
        IGNORES_DEDICATION,
        FORGETS_WHAT_IT_GAVE,
        KEEPS_ITS_BLOCKS
    }

    private record Piece(Request request, Block block, long offset, long size) implements Allocation {}

    private static final long BLOCK = 8192;

    private final Device device;
    private final Fault fault;
    private final long page;
    private final Map<Block, TreeMap<Long, Long>> free = new LinkedHashMap<>();
    private final Map<Block, Mapping> mappings = new HashMap<>();
    private final List<Allocation> live = new ArrayList<>();

    public NaiveAllocator(Device device, Fault fault) {
        this.device = device;
        this.fault = fault;
        this.page = device.profile().limits().bufferImageGranularity();
    }

    @Override
    public int select(Request request) {
        return fault == Fault.IGNORES_REQUIRED_FLAGS ? 0 : new TypeSelection(device.profile()).best(request);
    }

    @Override
    public Allocation allocate(Request request) {
        int type = select(request);
        boolean alone = request.dedicated() == Request.Dedicated.REQUIRED && fault != Fault.IGNORES_DEDICATION;
        long size = fault == Fault.ADDS_A_WHOLE_PAGE ? (request.size() / page + 1) * page : request.size();
        for (Block block : free.keySet()) {
            Allocation found = block.type() == type && !alone ? place(block, request, size) : null;
            if (found != null) {
                return found;
            }
        }
        if (free.size() >= device.profile().limits().maxMemoryAllocationCount()
                && fault != Fault.PASSES_THE_COUNT_LIMIT) {
            throw new AllocationException(AllocationException.Reason.COUNT_LIMIT, "no more blocks");
        }
        Block block = device.allocate(type, alone ? size : Math.max(BLOCK, size));
        free.put(block, new TreeMap<>(Map.of(0L, block.size())));
        return place(block, request, size);
    }

    private Allocation place(Block block, Request request, long size) {
        boolean atoms = device.profile().types().get(block.type()).nonCoherent() && fault != Fault.IGNORES_ATOMS;
        long step = fault == Fault.IGNORES_ALIGNMENT ? 1 : Math.max(request.alignment(), atoms ? 64 : 1);
        NavigableMap<Long, Long> ranges = free.get(block);
        for (long start : List.copyOf(ranges.keySet())) {
            long end = ranges.get(start);
            long taken =
                    fault == Fault.REUSES_A_SMALLER_RANGE && end < block.size() ? Math.min(size, end - start) : size;
            for (long at = (start + step - 1) / step * step; at + taken <= end; at += step) {
                if (!clashes(block, request, at)) {
                    if (fault != Fault.FORGETS_WHAT_IT_GAVE) {
                        ranges.put(start, at);
                        ranges.put(at + taken, end);
                        ranges.entrySet().removeIf(range -> range.getKey().equals(range.getValue()));
                    }
                    live.add(new Piece(request, block, at, taken));
                    return live.get(live.size() - 1);
                }
            }
        }
        return null;
    }

    private boolean clashes(Block block, Request request, long at) {
        return live.stream()
                .filter(other -> other.block().equals(block) && other.request().kind() != request.kind())
                .anyMatch(other -> other.offset() < at
                        ? (other.offset() + other.size() - 1) / page == at / page
                        : fault != Fault.CHECKS_GRANULARITY_BELOW_ONLY
                                && (at + request.size() - 1) / page == other.offset() / page);
    }

    @Override
    public void destroy(Allocation allocation) {
        live.remove(allocation);
        NavigableMap<Long, Long> ranges = free.get(allocation.block());
        if (ranges == null) {
            return;
        }
        if (fault == Fault.FREES_A_BLOCK_IN_USE) {
            free.remove(allocation.block());
            device.free(allocation.block());
            return;
        }
        long end = allocation.offset() + allocation.size();
        end = ranges.containsKey(end) ? ranges.remove(end) : end;
        Map.Entry<Long, Long> lower = ranges.lowerEntry(allocation.offset());
        boolean merges = lower != null && lower.getValue() == allocation.offset() && fault != Fault.MERGES_UPWARDS_ONLY;
        ranges.put(merges ? lower.getKey() : allocation.offset(), end);
    }

    @Override
    public ByteBuffer map(Allocation allocation, long offset, int size) {
        Block block = allocation.block();
        if (fault != Fault.MAPS_ANY_MEMORY
                && !device.profile().types().get(block.type()).has(MemoryFlags.HOST_VISIBLE)) {
            throw new DeviceException(DeviceException.MEMORY_MAP_FAILED, "not host-visible");
        }
        if (fault == Fault.UNMAPS_A_NEIGHBOUR && mappings.remove(block) != null) {
            device.unmap(block);
        }
        if (fault == Fault.MAPS_A_BLOCK_TWICE || !mappings.containsKey(block)) {
            mappings.put(block, device.map(block));
        }
        return mappings.get(block)
                .range(offset + (fault == Fault.MAPS_WITHOUT_THE_OFFSET ? 0 : allocation.offset()), size);
    }

    /** Blocks stay mapped until they are freed. */
    @Override
    public void unmap(Allocation allocation) {}

    @Override
    public void flush(Allocation allocation, long offset, long size) {
        sync(allocation, offset, size, true);
    }

    private void sync(Allocation allocation, long offset, long size, boolean flush) {
        long atom = fault == Fault.IGNORES_ATOMS ? 1 : 64;
        long start = (allocation.offset() + offset) / atom * atom;
        long end = Math.min(allocation.block().size(), (allocation.offset() + offset + size + atom - 1) / atom * atom);
        if (!flush) {
            device.invalidate(allocation.block(), start, end - start);
        } else if (fault != Fault.DROPS_FLUSHES) {
            device.flush(allocation.block(), start, end - start);
        }
    }

    @Override
    public void invalidate(Allocation allocation, long offset, long size) {
        sync(allocation, offset, size, false);
    }

    @Override
    public void release() {
        List.copyOf(live).forEach(this::destroy);
    }

    @Override
    public List<Allocation> shutdown() {
        if (fault != Fault.KEEPS_ITS_BLOCKS) {
            free.keySet().forEach(device::free);
        }
        return live;
    }
}
