package io.heaptape.allocator.vma;

import io.heaptape.allocator.Request;
import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Mapping;
import io.heaptape.device.real.StructureChain;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.lwjgl.system.MemoryUtil;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VK11;
import org.lwjgl.vulkan.VK12;
import org.lwjgl.vulkan.VkMappedMemoryRange;
import org.lwjgl.vulkan.VkMemoryAllocateInfo;
import org.lwjgl.vulkan.VkMemoryDedicatedRequirements;
import org.lwjgl.vulkan.VkMemoryHeap;
import org.lwjgl.vulkan.VkMemoryRequirements;
import org.lwjgl.vulkan.VkMemoryRequirements2;
import org.lwjgl.vulkan.VkMemoryType;
import org.lwjgl.vulkan.VkPhysicalDeviceLimits;
import org.lwjgl.vulkan.VkPhysicalDeviceMaintenance3Properties;
import org.lwjgl.vulkan.VkPhysicalDeviceMemoryProperties;
import org.lwjgl.vulkan.VkPhysicalDeviceProperties;
import org.lwjgl.vulkan.VkPhysicalDeviceProperties2;
import org.lwjgl.vulkan.VkPhysicalDeviceVulkan11Properties;

/** Plays the Vulkan driver for one VMA allocator, by passing its calls to a {@link Device}. */
final class VmaDriverBridge {
    /** What every block's address is said to be. VMA only adds offsets to it, and a simulated block has none. */
    static final long MAPPED_AT = 1L << 56;

    private final Device device;
    private final Map<Long, Block> blocks = new HashMap<>();
    private final Map<Long, Mapping> mappings = new HashMap<>();
    /** The request that VMA is placing, whose requirements it will ask for. */
    @Nullable
    Request request;
    /** The device's last refusal during the present call. */
    @Nullable
    DeviceException refusal;

    private @Nullable Throwable fault;

    VmaDriverBridge(Device device) {
        this.device = device;
    }

    /** Keeps what a function threw, and returns the {@code VkResult} for it. */
    int caught(Throwable thrown) {
        if (thrown instanceof DeviceException refused) {
            refusal = refused;
            return refused.result();
        }
        fault = fault == null ? thrown : fault;
        return DeviceException.UNKNOWN;
    }

    /** Throws what a function threw during the last call into VMA, other than a refusal. */
    void rethrow() {
        Throwable thrown = fault;
        fault = null;
        if (thrown instanceof Error error) {
            throw error;
        }
        if (thrown != null) {
            throw thrown instanceof RuntimeException unchecked ? unchecked : new IllegalStateException(thrown);
        }
    }

    boolean atCountLimit() {
        return blocks.size() >= device.profile().limits().maxMemoryAllocationCount();
    }

    Block block(long memory) {
        return Objects.requireNonNull(blocks.get(memory), "VMA names memory that is not live");
    }

    Mapping mapping(Block block) {
        return Objects.requireNonNull(mappings.get(block.id()), "VMA gives a pointer into memory that is not mapped");
    }

    void properties(VkPhysicalDeviceProperties out) {
        DeviceProfile profile = device.profile();
        boolean unified = profile.heaps().stream().allMatch(DeviceProfile.Heap::deviceLocal);
        MemoryUtil.memSet(out, 0);
        // LWJGL has no setters for what a driver returns.
        MemoryUtil.memPutInt(out.address() + VkPhysicalDeviceProperties.APIVERSION, VK11.VK_API_VERSION_1_1);
        MemoryUtil.memPutInt(
                out.address() + VkPhysicalDeviceProperties.DEVICETYPE,
                unified ? VK10.VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU : VK10.VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU);
        long limits = out.limits().address();
        MemoryUtil.memPutLong(
                limits + VkPhysicalDeviceLimits.BUFFERIMAGEGRANULARITY,
                profile.limits().bufferImageGranularity());
        MemoryUtil.memPutLong(
                limits + VkPhysicalDeviceLimits.NONCOHERENTATOMSIZE,
                profile.limits().nonCoherentAtomSize());
        MemoryUtil.memPutInt(limits + VkPhysicalDeviceLimits.MAXMEMORYALLOCATIONCOUNT, (int)
                Math.min(profile.limits().maxMemoryAllocationCount(), 0xffffffffL));
    }

    void properties2(VkPhysicalDeviceProperties2 out) {
        properties(out.properties());
        long most = device.profile().limits().maxMemoryAllocationSize();
        long maintenance =
                StructureChain.find(out.pNext(), VK11.VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_3_PROPERTIES);
        if (maintenance != 0) {
            MemoryUtil.memPutLong(maintenance + VkPhysicalDeviceMaintenance3Properties.MAXMEMORYALLOCATIONSIZE, most);
        }
        long core = StructureChain.find(out.pNext(), VK12.VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES);
        if (core != 0) {
            MemoryUtil.memPutLong(core + VkPhysicalDeviceVulkan11Properties.MAXMEMORYALLOCATIONSIZE, most);
        }
    }

    void memory(VkPhysicalDeviceMemoryProperties out) {
        DeviceProfile profile = device.profile();
        MemoryUtil.memPutInt(
                out.address() + VkPhysicalDeviceMemoryProperties.MEMORYHEAPCOUNT,
                profile.heaps().size());
        MemoryUtil.memPutInt(
                out.address() + VkPhysicalDeviceMemoryProperties.MEMORYTYPECOUNT,
                profile.types().size());
        for (int i = 0; i < profile.heaps().size(); i++) {
            MemoryUtil.memPutLong(
                    out.memoryHeaps(i).address() + VkMemoryHeap.SIZE,
                    profile.heaps().get(i).size());
            MemoryUtil.memPutInt(
                    out.memoryHeaps(i).address() + VkMemoryHeap.FLAGS,
                    profile.heaps().get(i).flags());
        }
        for (int i = 0; i < profile.types().size(); i++) {
            MemoryUtil.memPutInt(
                    out.memoryTypes(i).address() + VkMemoryType.HEAPINDEX,
                    profile.types().get(i).heap());
            MemoryUtil.memPutInt(
                    out.memoryTypes(i).address() + VkMemoryType.PROPERTYFLAGS,
                    profile.types().get(i).flags());
        }
    }

    void requirements(VkMemoryRequirements out) {
        Request asked = Objects.requireNonNull(request);
        out.set(asked.size(), asked.alignment(), asked.typeBits());
    }

    void requirements(VkMemoryRequirements2 out) {
        Request asked = Objects.requireNonNull(request);
        requirements(out.memoryRequirements());
        long dedicated = StructureChain.find(out.pNext(), VK11.VK_STRUCTURE_TYPE_MEMORY_DEDICATED_REQUIREMENTS);
        if (dedicated != 0) {
            MemoryUtil.memPutInt(
                    dedicated + VkMemoryDedicatedRequirements.PREFERSDEDICATEDALLOCATION,
                    asked.dedicated() == Request.Dedicated.NO ? 0 : 1);
            MemoryUtil.memPutInt(
                    dedicated + VkMemoryDedicatedRequirements.REQUIRESDEDICATEDALLOCATION,
                    asked.dedicated() == Request.Dedicated.REQUIRED ? 1 : 0);
        }
    }

    /** Allocates a block, and returns its id as the handle: unlike a real one, that is never used again. */
    long allocate(VkMemoryAllocateInfo info) {
        boolean dedicated =
                StructureChain.find(info.pNext(), VK11.VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO) != 0;
        Block block = device.allocate(
                info.memoryTypeIndex(),
                info.allocationSize(),
                dedicated && request != null ? request.dedication() : null);
        blocks.put(block.id(), block);
        return block.id();
    }

    void free(long memory) {
        Block block = block(memory);
        blocks.remove(memory);
        mappings.remove(memory);
        device.free(block);
    }

    long map(long memory) {
        mappings.put(memory, device.map(block(memory)));
        return MAPPED_AT;
    }

    void unmap(long memory) {
        mappings.remove(memory);
        device.unmap(block(memory));
    }

    void sync(VkMappedMemoryRange.Buffer ranges, boolean flush) {
        for (VkMappedMemoryRange range : ranges) {
            Block block = block(range.memory());
            long size = range.size() == VK10.VK_WHOLE_SIZE ? block.size() - range.offset() : range.size();
            if (flush) {
                device.flush(block, range.offset(), size);
            } else {
                device.invalidate(block, range.offset(), size);
            }
        }
    }
}
