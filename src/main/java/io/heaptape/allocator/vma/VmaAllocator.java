package io.heaptape.allocator.vma;

import io.heaptape.allocator.AllocationException;
import io.heaptape.allocator.AllocationException.Reason;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.VmaParameters;
import io.heaptape.allocator.base.BaseAllocation;
import io.heaptape.allocator.base.BaseAllocator;
import io.heaptape.allocator.base.CustomPools;
import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.device.MemoryFlags;
import io.heaptape.internal.Sizes;
import java.nio.ByteBuffer;
import java.nio.LongBuffer;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.lwjgl.PointerBuffer;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.system.MemoryUtil;
import org.lwjgl.util.vma.Vma;
import org.lwjgl.util.vma.VmaAllocationCreateInfo;
import org.lwjgl.util.vma.VmaAllocationInfo;
import org.lwjgl.util.vma.VmaAllocatorCreateInfo;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VK11;
import org.lwjgl.vulkan.VkBufferCreateInfo;
import org.lwjgl.vulkan.VkImageCreateInfo;
import org.lwjgl.vulkan.VkMemoryRequirements;

/**
 * VMA as an {@link Allocator}. VMA cannot be told of unwanted flags, so it is offered the memory types one at a time,
 * in the order that every strategy tries them. Blocks, offsets, dedicated allocations and mapping are its own.
 */
final class VmaAllocator extends BaseAllocator<VmaAllocator.Placed> implements CustomPools {
    /** The engine's flags that bear on placement, beyond those that the request states itself. */
    private static final int KEPT_FLAGS = Vma.VMA_ALLOCATION_CREATE_MAPPED_BIT
            | Vma.VMA_ALLOCATION_CREATE_CAN_ALIAS_BIT
            | Vma.VMA_ALLOCATION_CREATE_STRATEGY_MASK
            | VmaIntent.TENTATIVE;

    static final class Placed extends BaseAllocation {
        private final long handle;
        /**
         * The address of VMA's persistent mapping, or 0. If there is one, the first map uses it and does not call VMA.
         */
        private final long persistent;

        private long mapCalls;

        private Placed(Request request, Block block, VmaAllocationInfo info, long handle) {
            super(request, block, info.offset(), info.size());
            this.handle = handle;
            this.persistent = info.pMappedData();
        }
    }

    private final DeviceProfile profile;
    private final VmaSettings settings;
    private final VmaDriverBridge driver;
    private final long driverHandle;
    final long vma;
    private final VmaPools pools;
    private final Map<Long, Pool> enginePools = new HashMap<>();

    /** Declared as a plain allocator, so that callers can be loaded without LWJGL. */
    static Allocator create(Device device, VmaSettings settings) {
        return new VmaAllocator(device, settings);
    }

    private VmaAllocator(Device device, VmaSettings settings) {
        super(Placed.class, settings.heapLimit().apply(device.profile()));
        this.profile = limits();
        this.settings = settings;

        this.driver = new VmaDriverBridge(device);
        this.driverHandle = DriverFunctions.add(driver);
        try (MemoryStack stack = MemoryStack.stackPush()) {
            LongBuffer limits = stack.mallocLong(profile.heaps().size());
            for (int heap = 0; heap < limits.capacity(); heap++) {
                boolean cut = !profile.heaps()
                        .get(heap)
                        .equals(device.profile().heaps().get(heap));
                limits.put(heap, cut ? profile.heaps().get(heap).size() : VK10.VK_WHOLE_SIZE);
            }
            VmaAllocatorCreateInfo info = VmaAllocatorCreateInfo.calloc(stack)
                    .flags(Vma.VMA_ALLOCATOR_CREATE_AMD_DEVICE_COHERENT_MEMORY_BIT)
                    .vulkanApiVersion(VK11.VK_API_VERSION_1_1)
                    .preferredLargeHeapBlockSize(settings.block())
                    .pHeapSizeLimit(limits);
            // The setters want real handles, and a table with more functions than VMA will call.
            MemoryUtil.memPutAddress(
                    info.address() + VmaAllocatorCreateInfo.PVULKANFUNCTIONS, DriverFunctions.TABLE.address());
            for (int field : new int[] {
                VmaAllocatorCreateInfo.INSTANCE, VmaAllocatorCreateInfo.PHYSICALDEVICE, VmaAllocatorCreateInfo.DEVICE
            }) {
                MemoryUtil.memPutAddress(info.address() + field, driverHandle);
            }
            PointerBuffer out = stack.mallocPointer(1);
            check(Vma.nvmaCreateAllocator(info.address(), out.address()), "vmaCreateAllocator");
            vma = out.get(0);
            pools = new VmaPools(vma);
        }
    }

    private void check(int result, String call) {
        driver.rethrow();
        if (result != 0) {
            throw new DeviceException(result, call + " failed");
        }
    }

    @Override
    protected Placed place(Request request) {
        Pool pool = poolOf(request);
        if (request.upper() && pool != null && isLinear(pool) && pool.maxBlocks() != 1) {
            throw new AllocationException(
                    Reason.UNSUPPORTED, "an upper request needs a double stack, which takes max-blocks=1");
        }
        int result = 0;
        int tried = 0;
        for (int type = selection().best(request); type >= 0; type = selection().next(request, tried)) {
            tried |= 1 << type;
            if (request.size()
                    > Math.min(profile.heapOf(type).size(), profile.limits().maxMemoryAllocationSize())) {
                continue;
            }
            driver.request = request;
            driver.refusal = null;
            try (MemoryStack stack = MemoryStack.stackPush()) {
                PointerBuffer out = stack.mallocPointer(1);
                VmaAllocationInfo info = VmaAllocationInfo.malloc(stack);
                result = attempt(stack, request, pool, type, out, info);
                driver.rethrow();
                if (result == 0) {
                    return new Placed(request, driver.block(info.deviceMemory()), info, out.get(0));
                }
            }
            refuseIfPoolIsFull(request, pool, type, result);
        }
        if (result == 0) {
            throw new AllocationException(Reason.TOO_LARGE, "no acceptable memory type allows a block that large");
        }
        // At the count limit VMA may go on to try a shared block, and then say that it is out of memory.
        Reason reason = result == DeviceException.TOO_MANY_OBJECTS || driver.atCountLimit()
                ? Reason.COUNT_LIMIT
                : Reason.HEAP_FULL;
        throw new AllocationException(
                reason, String.valueOf(new DeviceException(result, "VMA found no room").getMessage()));
    }

    /** VMA says "out of device memory" for a full pool too. That the device was not to blame tells them apart. */
    private void refuseIfPoolIsFull(Request request, @Nullable Pool pool, int type, int result) {
        if (pool == null
                || !pools.exists(pool, type)
                || driver.refusal != null
                || result != DeviceException.OUT_OF_DEVICE_MEMORY) {
            return;
        }
        if (pool.blockSize() != 0 && request.size() > pool.blockSize()) {
            throw new AllocationException(
                    Reason.TOO_LARGE, "the pool's blocks are fixed at " + Sizes.format(pool.blockSize()));
        }
        if (pool.maxBlocks() != 0) {
            throw new AllocationException(
                    Reason.POOL_FULL,
                    "no block of memory type " + type + " has room, and max-blocks is " + pool.maxBlocks());
        }
    }

    /**
     * The custom pool for a request: that of the settings, or else the engine's, or null. A request that requires a
     * dedicated block cannot use a pool with a fixed block size.
     */
    private @Nullable Pool poolOf(Request request) {
        Pool pool = settings.pool() != null || request.vma() == null
                ? settings.pool()
                : enginePools.get(request.vma().pool());
        return pool != null && pool.blockSize() != 0 && request.dedicated() == Request.Dedicated.REQUIRED ? null : pool;
    }

    private int attempt(
            MemoryStack stack,
            Request request,
            @Nullable Pool pool,
            int type,
            PointerBuffer out,
            VmaAllocationInfo info) {
        VmaParameters given = request.vma();
        // With the type chosen, the usage decides only whether VMA expects the allocation to be mapped.
        boolean auto = given == null || (VmaIntent.isAuto(given.usage()) && !given.forResource());
        VmaAllocationCreateInfo create = VmaAllocationCreateInfo.calloc(stack)
                .usage(auto ? Vma.VMA_MEMORY_USAGE_AUTO : Vma.VMA_MEMORY_USAGE_UNKNOWN)
                .memoryTypeBits(1 << type)
                .flags(flags(request, pool, type));
        if (pool != null) {
            int result = pools.open(pool, type);
            if (result != 0) {
                return result;
            }
            create.pool(pools.handle(pool, type));
        }
        if (given != null && given.forResource() && request.kind() != Kind.UNKNOWN) {
            return request.kind().isImage()
                    ? Vma.nvmaAllocateMemoryForImage(vma, 1, create.address(), out.address(), info.address())
                    : Vma.nvmaAllocateMemoryForBuffer(vma, 1, create.address(), out.address(), info.address());
        }
        long resource = stack.nmalloc(8, 8);
        // Of the create-info, VMA's placement depends on the tiling alone. The driver answers with the request's needs.
        return switch (request.kind()) {
            case BUFFER -> {
                VkBufferCreateInfo buffer = VkBufferCreateInfo.calloc(stack)
                        .sType$Default()
                        .size(request.size())
                        .usage(VK10.VK_BUFFER_USAGE_TRANSFER_DST_BIT);
                yield Vma.nvmaCreateBuffer(
                        vma, buffer.address(), create.address(), resource, out.address(), info.address());
            }
            case LINEAR_IMAGE, OPTIMAL_IMAGE -> {
                VkImageCreateInfo image = VkImageCreateInfo.calloc(stack)
                        .sType$Default()
                        .mipLevels(1)
                        .arrayLayers(1)
                        .usage(VK10.VK_IMAGE_USAGE_TRANSFER_DST_BIT)
                        .tiling(
                                request.kind() == Kind.LINEAR_IMAGE
                                        ? VK10.VK_IMAGE_TILING_LINEAR
                                        : VK10.VK_IMAGE_TILING_OPTIMAL);
                image.extent().set(1, 1, 1);
                yield Vma.nvmaCreateImage(
                        vma, image.address(), create.address(), resource, out.address(), info.address());
            }
            case UNKNOWN -> {
                VkMemoryRequirements needs =
                        VkMemoryRequirements.calloc(stack).set(request.size(), request.alignment(), request.typeBits());
                create.usage(Vma.VMA_MEMORY_USAGE_UNKNOWN);
                yield Vma.nvmaAllocateMemory(vma, needs.address(), create.address(), out.address(), info.address());
            }
        };
    }

    private int flags(Request request, @Nullable Pool pool, int type) {
        boolean visible = profile.types().get(type).has(MemoryFlags.HOST_VISIBLE);
        int flags = request.vma() == null ? 0 : request.vma().flags() & KEPT_FLAGS;
        if (settings.strategy() != VmaSettings.Choice.DEFAULT) {
            flags = (flags & ~Vma.VMA_ALLOCATION_CREATE_STRATEGY_MASK) | settings.strategy().flag;
        }
        boolean mappable = request.vma() == null
                ? (request.wanted() & MemoryFlags.HOST_VISIBLE) != 0
                : (request.vma().flags() & VmaIntent.HOST_ACCESS) != 0;
        if (mappable && visible) {
            // Either host access lets VMA map it. They differ only in the choice of a type, which is made already.
            flags |= Vma.VMA_ALLOCATION_CREATE_HOST_ACCESS_SEQUENTIAL_WRITE_BIT;
        }
        if (request.dedicated() == Request.Dedicated.REQUIRED) {
            flags |= Vma.VMA_ALLOCATION_CREATE_DEDICATED_MEMORY_BIT;
        } else if (request.upper() && isLinear(pool)) {
            flags |= Vma.VMA_ALLOCATION_CREATE_UPPER_ADDRESS_BIT;
        }
        return flags | Vma.VMA_ALLOCATION_CREATE_DONT_BIND_BIT;
    }

    private static boolean isLinear(@Nullable Pool pool) {
        return pool != null && (pool.flags() & Vma.VMA_POOL_CREATE_LINEAR_ALGORITHM_BIT) != 0;
    }

    @Override
    public synchronized void createPool(Pool pool) {
        if (settings.pool() == null
                && pool.id() > 0
                && enginePools.putIfAbsent(pool.id(), pool) == null
                && pool.type() >= 0
                && pool.type() < profile.types().size()) {
            // If the device has no room now, the pool's first request will try again and report that.
            pools.open(pool, pool.type());
            driver.rethrow();
        }
    }

    @Override
    public synchronized void destroyPool(long id) {
        enginePools.remove(id);
        pools.destroyIfEmpty(id);
        driver.rethrow();
    }

    @Override
    protected void free(Placed placed) {
        Vma.nvmaFreeMemory(vma, placed.handle);
        driver.rethrow();
    }

    @Override
    protected ByteBuffer addMap(Placed placed, long offset, int size) {
        requireHostVisible(profile, placed);
        long address = placed.persistent;
        if (address == 0 || placed.mapCalls > 0) {
            try (MemoryStack stack = MemoryStack.stackPush()) {
                PointerBuffer out = stack.mallocPointer(1);
                check(Vma.nvmaMapMemory(vma, placed.handle, out.address()), "vmaMapMemory");
                address = out.get(0);
            }
        }
        placed.mapCalls++;
        try {
            return driver.mapping(placed.block()).range(address - VmaDriverBridge.MAPPED_AT + offset, size);
        } catch (RuntimeException e) {
            dropMap(placed);
            throw e;
        }
    }

    @Override
    protected void dropMap(Placed placed) {
        if (--placed.mapCalls > 0 || placed.persistent == 0) {
            Vma.nvmaUnmapMemory(vma, placed.handle);
            driver.rethrow();
        }
    }

    @Override
    protected void sync(Placed placed, long offset, long size, boolean flush) {
        if (flush) {
            Vma.nvmaFlushAllocation(vma, placed.handle, offset, size);
        } else {
            Vma.nvmaInvalidateAllocation(vma, placed.handle, offset, size);
        }
        driver.rethrow();
    }

    @Override
    protected void freeBlocks() {
        pools.destroyAll();
        Vma.nvmaDestroyAllocator(vma);
        DriverFunctions.remove(driverHandle);
        driver.rethrow();
    }
}
