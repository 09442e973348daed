package io.heaptape.testing;

import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Observer;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.trace.Trace;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;

/** Writes Vulkan calls as gfxrecon-convert would, with ' for ". Its GPU has one device-local and two mappable types. */
public final class RawCapture {
    public static final String HEADER = "{'header':{'source-path':'game.gfxr','gfxrecon-version':'0.9.18'}}\n";
    public static final String IMPORTED = "{'sType':'VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR','handleType':1}";

    private final StringBuilder text = new StringBuilder(HEADER);
    private final Set<Long> images = new HashSet<>();
    private long device;

    /** A capture that has made device 3. */
    public static RawCapture started() {
        return new RawCapture().gpu(2, "gpu").device(2, 3);
    }

    public RawCapture line(String line) {
        text.append(line).append('\n');
        return this;
    }

    public RawCapture call(String name, String result, String args) {
        return line("{'index':1,'vkFunc':{'name':'" + name + "','return':'" + result + "','args':{'device':" + device
                + "," + args + "}}}");
    }

    public RawCapture call(String name, String args) {
        return call(name, "VK_SUCCESS", args);
    }

    public RawCapture gpu(long physical, String name) {
        call(
                "vkGetPhysicalDeviceProperties",
                "'physicalDevice':" + physical + ",'pProperties':{'deviceName':'" + name
                        + "','limits':{'bufferImageGranularity':1024,'nonCoherentAtomSize':64,'maxMemoryAllocationCount':4096}}");
        return call(
                "vkGetPhysicalDeviceMemoryProperties",
                "'physicalDevice':" + physical
                        + ",'pMemoryProperties':{'memoryTypes':[{'propertyFlags':1,'heapIndex':0},{'propertyFlags':6,'heapIndex':1},"
                        + "{'propertyFlags':10,'heapIndex':1}],'memoryHeaps':[{'size':8589934592,'flags':1},{'size':8589934592,'flags':0}]}");
    }

    /** Makes a device, which the later calls are on. */
    public RawCapture device(long physical, long handle) {
        device = handle;
        return call("vkCreateDevice", "'physicalDevice':" + physical + ",'pDevice':" + handle);
    }

    public RawCapture destroyDevice() {
        return call("vkDestroyDevice", "'pAllocator':null");
    }

    public RawCapture memory(long handle, int type, long size, String chain) {
        return call(
                "vkAllocateMemory",
                "'pAllocateInfo':{'pNext':" + chain + ",'allocationSize':" + size + ",'memoryTypeIndex':" + type
                        + "},'pMemory':" + handle);
    }

    public RawCapture memory(long handle, long size) {
        return memory(handle, 0, size, "null");
    }

    public RawCapture buffer(long handle, long memory, long offset, long size) {
        call("vkCreateBuffer", "'pCreateInfo':{'size':" + size + ",'usage':34},'pBuffer':" + handle);
        return bind("Buffer", handle, memory, offset, size);
    }

    public RawCapture image(long handle, long memory, long offset, long size) {
        images.add(handle);
        call(
                "vkCreateImage",
                "'pImage':" + handle
                        + ",'pCreateInfo':{'imageType':'VK_IMAGE_TYPE_2D','format':'VK_FORMAT_R8_UNORM','extent':{'width':4,'height':4,"
                        + "'depth':1},'mipLevels':1,'arrayLayers':1,'samples':'VK_SAMPLE_COUNT_1_BIT','tiling':'VK_IMAGE_TILING_OPTIMAL','usage':16}");
        return bind("Image", handle, memory, offset, size);
    }

    private RawCapture bind(String sort, long handle, long memory, long offset, long size) {
        String resource = "'" + sort.toLowerCase(Locale.ROOT) + "':" + handle;
        call(
                "vkGet" + sort + "MemoryRequirements",
                resource + ",'pMemoryRequirements':{'size':" + size + ",'alignment':16,'memoryTypeBits':7}");
        return call("vkBind" + sort + "Memory", resource + ",'memory':" + memory + ",'memoryOffset':" + offset);
    }

    public RawCapture destroy(long... handles) {
        for (long handle : handles) {
            boolean image = images.remove(handle);
            call(image ? "vkDestroyImage" : "vkDestroyBuffer", (image ? "'image':" : "'buffer':") + handle);
        }
        return this;
    }

    public RawCapture free(long memory) {
        return call("vkFreeMemory", "'memory':" + memory);
    }

    /** A run on the capture device. */
    public Result replay(String allocator, Observer... observers) {
        try (Trace trace = Runs.trace(toString())) {
            return new Run(trace, Runs.allocator(allocator), DeviceChoice.RECORDED).run(observers);
        }
    }

    @Override
    public String toString() {
        return text.toString();
    }
}
