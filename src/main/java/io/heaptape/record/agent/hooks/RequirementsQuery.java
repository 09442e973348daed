package io.heaptape.record.agent.hooks;

import io.heaptape.allocator.Request;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.Kind;
import io.heaptape.device.real.StructureChain;
import io.heaptape.record.raw.ResourceKey;
import io.heaptape.record.raw.ResourceRequirements;
import java.nio.IntBuffer;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.lwjgl.system.JNI;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.system.MemoryUtil;
import org.lwjgl.vulkan.KHRExtendedFlags;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VK11;
import org.lwjgl.vulkan.VK12;
import org.lwjgl.vulkan.VK14;
import org.lwjgl.vulkan.VkBaseInStructure;
import org.lwjgl.vulkan.VkBufferCreateInfo;
import org.lwjgl.vulkan.VkBufferMemoryRequirementsInfo2;
import org.lwjgl.vulkan.VkExtent3D;
import org.lwjgl.vulkan.VkImageCreateInfo;
import org.lwjgl.vulkan.VkImageFormatListCreateInfo;
import org.lwjgl.vulkan.VkImageMemoryRequirementsInfo2;
import org.lwjgl.vulkan.VkImagePlaneMemoryRequirementsInfo;
import org.lwjgl.vulkan.VkMemoryDedicatedRequirements;
import org.lwjgl.vulkan.VkMemoryRequirements;
import org.lwjgl.vulkan.VkMemoryRequirements2;

/**
 * Asks a driver what resources need, through its function pointers, so that the agent neither depends on the engine
 * having asked nor hears its own calls.
 *
 * @param ofBuffer2 the form that also tells of dedicated allocations, or 0 if it may not be used
 */
record RequirementsQuery(long device, long ofBuffer, long ofImage, long ofBuffer2, long ofImage2) {
    static ResourceRequirements needs(VkMemoryRequirements given, Request.Dedicated dedicated) {
        return new ResourceRequirements(given.size(), given.alignment(), given.memoryTypeBits(), dedicated);
    }

    /** Reads a buffer's create-info, for a request of size 1 that can be built later. */
    static Supplier<Request> buffer(long createInfo) {
        VkBufferCreateInfo info = VkBufferCreateInfo.create(createInfo);
        long usage = flags(info.usage(), info.pNext(), VK14.VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO);
        CreateInfo created = new CreateInfo.Buffer(info.size(), info.flags());
        return () -> Request.builder(1).usage(usage).createInfo(created).build();
    }

    /** An image's create-info as a request of size 1. */
    static Request image(long createInfo) {
        VkImageCreateInfo info = VkImageCreateInfo.create(createInfo);
        VkExtent3D extent = info.extent();
        Kind kind = switch (info.tiling()) {
            case VK10.VK_IMAGE_TILING_OPTIMAL -> Kind.OPTIMAL_IMAGE;
            case VK10.VK_IMAGE_TILING_LINEAR -> Kind.LINEAR_IMAGE;
            default -> Kind.UNKNOWN;
        };
        return Request.builder(1)
                .kind(kind)
                .usage(flags(
                        info.usage(),
                        info.pNext(),
                        KHRExtendedFlags.VK_STRUCTURE_TYPE_IMAGE_USAGE_FLAGS_2_CREATE_INFO_KHR))
                .createInfo(new CreateInfo.Image(
                        info.imageType(),
                        info.format(),
                        extent.width(),
                        extent.height(),
                        extent.depth(),
                        info.mipLevels(),
                        info.arrayLayers(),
                        info.samples(),
                        (int) flags(
                                info.flags(),
                                info.pNext(),
                                KHRExtendedFlags.VK_STRUCTURE_TYPE_IMAGE_CREATE_FLAGS_2_CREATE_INFO_KHR)))
                .imageExtras(extras(info))
                .build();
    }

    private static CreateInfo.ImageExtras extras(VkImageCreateInfo info) {
        long list = StructureChain.find(info.pNext(), VK12.VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO);
        IntBuffer formats =
                list == 0 ? null : VkImageFormatListCreateInfo.create(list).pViewFormats();
        return new CreateInfo.ImageExtras(
                formats == null
                        ? List.of()
                        : IntStream.range(0, formats.remaining())
                                .mapToObj(formats::get)
                                .toList(),
                firstMember(info.pNext(), VK12.VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO),
                firstMember(info.pNext(), VK11.VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO),
                info.sharingMode() == VK10.VK_SHARING_MODE_CONCURRENT);
    }

    static int firstMember(long chain, int type) {
        long link = StructureChain.find(chain, type);
        return link == 0 ? 0 : MemoryUtil.memGetInt(link + VkBaseInStructure.SIZEOF);
    }

    /** A create-info's flags, unless it chains the structure of a type whose wider flags take their place. */
    private static long flags(int own, long chain, int widerType) {
        long wider = StructureChain.find(chain, widerType);
        // Older LWJGL lacks the classes. The flags are the first member of each.
        return wider == 0 ? Integer.toUnsignedLong(own) : MemoryUtil.memGetLong(wider + VkBaseInStructure.SIZEOF);
    }

    static Request created(long createInfo, boolean image) {
        return image ? image(createInfo) : buffer(createInfo).get();
    }

    /** What the driver says of a live resource. */
    ResourceRequirements of(ResourceKey key) {
        return of(key, 0);
    }

    /**
     * Asks the driver for the requirements of one plane of an image, given by its aspect bit, or of the whole resource
     * for 0.
     */
    ResourceRequirements of(ResourceKey key, int plane) {
        try (MemoryStack stack = Scratch.push()) {
            VkMemoryDedicatedRequirements dedicated =
                    VkMemoryDedicatedRequirements.calloc(stack).sType$Default();
            VkMemoryRequirements2 needs =
                    VkMemoryRequirements2.calloc(stack).sType$Default().pNext(dedicated.address());
            if (ofBuffer2 == 0 || ofImage2 == 0) {
                JNI.callPJPV(
                        device, key.handle(), needs.memoryRequirements().address(), key.image() ? ofImage : ofBuffer);
            } else if (key.image()) {
                JNI.callPPPV(
                        device,
                        VkImageMemoryRequirementsInfo2.calloc(stack)
                                .sType$Default()
                                .pNext(
                                        plane == 0
                                                ? 0
                                                : VkImagePlaneMemoryRequirementsInfo.calloc(stack)
                                                        .sType$Default()
                                                        .planeAspect(plane)
                                                        .address())
                                .image(key.handle())
                                .address(),
                        needs.address(),
                        ofImage2);
            } else {
                JNI.callPPPV(
                        device,
                        VkBufferMemoryRequirementsInfo2.calloc(stack)
                                .sType$Default()
                                .buffer(key.handle())
                                .address(),
                        needs.address(),
                        ofBuffer2);
            }
            return needs(
                    needs.memoryRequirements(),
                    ResourceRequirements.dedication(
                            dedicated.prefersDedicatedAllocation(), dedicated.requiresDedicatedAllocation()));
        }
    }
}
