package io.heaptape.device.model;

import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Mapping;
import io.heaptape.device.MemoryFlags;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The rules and memory of a simulated device. */
public final class ModelDevice implements Device {
    private static final class Memory {
        final Block block;

        @Nullable
        BlockMemory backing;

        boolean mapped;

        Memory(Block block) {
            this.block = block;
        }
    }

    private final DeviceProfile profile;

    private final long[] heapBytes;
    private final Map<Long, Memory> memories = new HashMap<>();
    private final BlockMemory.Store store;
    private long lastId;

    /**
     * Creates a device. With {@code forOneRun}, closing it unmaps its backing files, and none of its mapped buffers may
     * be used after that.
     */
    public ModelDevice(DeviceProfile profile, boolean forOneRun) {
        this.store = new BlockMemory.Store(forOneRun ? FileMapper.prompt() : FileMapper.LAZY);
        this.profile = profile;
        this.heapBytes = new long[profile.heaps().size()];
    }

    @Override
    public DeviceProfile profile() {
        return profile;
    }

    @Override
    public synchronized Block allocate(int type, long size, @Nullable Dedication dedication) {
        if (type < 0 || type >= profile.types().size() || size <= 0) {
            throw invalid("cannot allocate " + size + " bytes of memory type " + type);
        }
        int heap = profile.types().get(type).heap();
        DeviceProfile.Limits limits = profile.limits();
        if (memories.size() >= limits.maxMemoryAllocationCount()) {
            throw new DeviceException(
                    DeviceException.TOO_MANY_OBJECTS,
                    "maxMemoryAllocationCount is " + limits.maxMemoryAllocationCount());
        }
        long room = Math.min(
                limits.maxMemoryAllocationSize(), profile.heaps().get(heap).size() - heapBytes[heap]);
        if (size > room) {
            throw new DeviceException(
                    DeviceException.OUT_OF_DEVICE_MEMORY,
                    "heap " + heap + " can give a block of at most " + room + " bytes, not " + size);
        }
        heapBytes[heap] += size;
        lastId++;
        Block block = new Block(lastId, lastId, type, size);
        memories.put(lastId, new Memory(block));
        return block;
    }

    @Override
    public synchronized void free(Block block) {
        discard(memory(block));
        memories.remove(block.id());
    }

    private void discard(Memory memory) {
        heapBytes[profile.types().get(memory.block.type()).heap()] -= memory.block.size();
        memory.mapped = false;
        if (memory.backing != null) {
            store.discard(memory.backing, memory.block.size());
        }
    }

    @Override
    public synchronized Mapping map(Block block) {
        Memory memory = memory(block);
        if (!profile.types().get(block.type()).has(MemoryFlags.HOST_VISIBLE)) {
            throw new DeviceException(
                    DeviceException.MEMORY_MAP_FAILED, "block " + block.id() + " is not host-visible");
        }
        if (memory.mapped) {
            throw new DeviceException(DeviceException.MEMORY_MAP_FAILED, "block " + block.id() + " is mapped already");
        }
        memory.mapped = true;
        return (offset, size) -> range(memory, offset, size);
    }

    private synchronized ByteBuffer range(Memory memory, long offset, int size) {
        requireMapped(memory, offset, size);
        if (memory.backing == null) {
            memory.backing = store.take(memory.block.size());
        }
        return memory.backing.range(offset, size).order(ByteOrder.nativeOrder());
    }

    @Override
    public synchronized void unmap(Block block) {
        Memory memory = memory(block);
        requireMapped(memory, 0, 0);
        memory.mapped = false;
    }

    @Override
    public synchronized void flush(Block block, long offset, long size) {
        requireMapped(memory(block), offset, size);
        long atom = profile.limits().nonCoherentAtomSize();
        if (offset % atom != 0 || (size % atom != 0 && offset + size != block.size())) {
            throw invalid(size + " bytes at offset " + offset + " are not whole atoms of " + atom + " bytes");
        }
    }

    @Override
    public void invalidate(Block block, long offset, long size) {
        // Both have the same rules, and simulated memory has no caches for either to act on.
        flush(block, offset, size);
    }

    @Override
    public synchronized void close() {
        memories.values().forEach(this::discard);
        memories.clear();
        store.clear();
    }

    private Memory memory(Block block) {
        Memory memory = memories.get(block.id());
        if (memory == null || !memory.block.equals(block)) {
            throw invalid("block " + block.id() + " is not live");
        }
        return memory;
    }

    private static void requireMapped(Memory memory, long offset, long size) {
        Block block = memory.block;
        if (!memory.mapped) {
            throw invalid("block " + block.id() + " is not mapped");
        }
        if (offset < 0 || size < 0 || size > block.size() - offset) {
            throw invalid(size + " bytes at offset " + offset + " are not within block " + block.id());
        }
    }

    private static DeviceException invalid(String message) {
        return new DeviceException(DeviceException.VALIDATION_FAILED, message);
    }
}
