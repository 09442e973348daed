package example.allocator;

import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.TypeSelection;
import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Mapping;
import io.heaptape.device.MemoryFlags;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** A small allocator of a user's own. It fills a block from the start, and frees the block when all in it are gone. */
public final class BumpAllocator implements Allocator {
    /** Makes the allocator known as {@code bump}, with an option: {@code bump:mib=64}. */
    public record Provider(long blockSize) implements AllocatorFactory {
        public Provider() {
            this(16 << 20);
        }

        @Override
        public String name() {
            return "bump";
        }

        @Override
        public AllocatorFactory withOptions(Map<String, String> options) {
            if (!Set.of("mib").containsAll(options.keySet())) {
                throw new IllegalArgumentException("bump takes only the option mib");
            }
            return options.isEmpty() ? this : new Provider(Long.parseLong(options.get("mib")) << 20);
        }

        @Override
        public Allocator create(Device device) {
            return new BumpAllocator(device, blockSize);
        }
    }

    private record Piece(Request request, Block block, long offset, long size) implements Allocation {}

    private final Device device;
    private final long blockSize;
    private final long page;
    private final TypeSelection types;
    private final Map<Integer, Allocation> lastOfType = new HashMap<>();
    private final Map<Block, Set<Allocation>> live = new LinkedHashMap<>();
    private final Map<Block, Mapping> mappings = new HashMap<>();

    private BumpAllocator(Device device, long blockSize) {
        DeviceProfile.Limits limits = device.profile().limits();
        this.device = device;
        this.blockSize = blockSize;
        // Whole pages and atoms for everything: wasteful, and never wrong.
        this.page = Math.max(limits.bufferImageGranularity(), limits.nonCoherentAtomSize());
        this.types = new TypeSelection(device.profile());
    }

    private static long roundUp(long value, long step) {
        return (value + step - 1) / step * step;
    }

    @Override
    public int select(Request request) {
        return types.best(request);
    }

    @Override
    public synchronized Allocation allocate(Request request) {
        int type = select(request);
        long size = roundUp(request.size(), page);
        boolean alone = request.dedicated() == Request.Dedicated.REQUIRED;
        Allocation last = alone ? null : lastOfType.get(type);
        long offset = last == null ? 0 : roundUp(last.offset() + last.size(), request.alignment());
        Allocation piece;
        if (alone) {
            piece = new Piece(request, device.allocate(type, request.size(), request.dedication()), 0, request.size());
        } else if (last != null
                && live.containsKey(last.block())
                && offset + size <= last.block().size()) {
            piece = new Piece(request, last.block(), offset, size);
        } else {
            piece = new Piece(request, device.allocate(type, Math.max(size, blockSize)), 0, size);
        }
        if (!alone) {
            lastOfType.put(type, piece);
        }
        live.computeIfAbsent(piece.block(), block -> new LinkedHashSet<>()).add(piece);
        return piece;
    }

    @Override
    public synchronized void destroy(Allocation allocation) {
        Set<Allocation> inBlock = live.get(allocation.block());
        if (inBlock == null || !inBlock.remove(allocation)) {
            throw new IllegalStateException(allocation.request() + " is not live");
        }
        if (inBlock.isEmpty()) {
            live.remove(allocation.block());
            mappings.remove(allocation.block());
            device.free(allocation.block());
        }
    }

    @Override
    public synchronized ByteBuffer map(Allocation allocation, long offset, int size) {
        if (!device.profile().types().get(allocation.type()).has(MemoryFlags.HOST_VISIBLE)) {
            throw new DeviceException(DeviceException.MEMORY_MAP_FAILED, "the memory is not host-visible");
        }
        return mappings.computeIfAbsent(allocation.block(), device::map).range(allocation.offset() + offset, size);
    }

    /** A block stays mapped until it is freed. */
    @Override
    public void unmap(Allocation allocation) {}

    @Override
    public void flush(Allocation allocation, long offset, long size) {
        device.flush(allocation.block(), allocation.offset(), allocation.size());
    }

    @Override
    public void invalidate(Allocation allocation, long offset, long size) {
        device.invalidate(allocation.block(), allocation.offset(), allocation.size());
    }

    @Override
    public void release() {
        shutdown();
    }

    @Override
    public synchronized List<Allocation> shutdown() {
        List<Allocation> left = live.values().stream().flatMap(Set::stream).toList();
        left.forEach(this::destroy);
        return left;
    }
}
