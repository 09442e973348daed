package io.heaptape.importer;

import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Fields;
import io.heaptape.record.raw.Bindings;
import io.heaptape.record.raw.Ids;
import io.heaptape.record.raw.IntentRule;
import io.heaptape.record.raw.Landmarks;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Follows the Vulkan calls of a GFXReconstruct capture, whose handles are ids that are never used twice. */
final class CapturedCalls {
    private static final Pattern VARIANT = Pattern.compile("2?(KHR|EXT)?$");
    private static final int TWINS = 1 << 16;

    /** How much of a call or note an import needs. */
    enum Need {
        NOTHING,
        NO_ARGUMENTS,
        /** Its arguments give only a name, which is done without if they cannot be read. */
        A_NAME,
        ALL
    }

    private static final Pattern NEEDS_ALL = Pattern.compile(
            "vk((Allocate|Free|Map|Unmap|BindBuffer|BindImage)Memory|(Flush|Invalidate)MappedMemoryRanges"
                    + "|(Create|Destroy)(Buffer|Image|Device)|Get(Device)?(Buffer|Image)MemoryRequirements"
                    + "|GetPhysicalDevice(Memory)?Properties|EnumeratePhysicalDevices)2?(KHR|EXT)?"
                    + "|SetDevice(Memory)?PropertiesCommand");
    private static final Pattern NEEDS_A_NAME = Pattern.compile("vk(CreateInstance|\\w+ObjectName(EXT)?)");
    private static final Pattern NEEDS_NO_ARGUMENTS =
            Pattern.compile("vk(Queue(Present|BindSparse)|Bind\\w*Memory)\\w*");

    final Landmarks landmarks;
    private final CapturedDevices devices = new CapturedDevices();
    private final Bindings bindings;
    private final Map<Long, CapturedResource> resources = new HashMap<>();
    private final Map<Request, Fields> twins = new HashMap<>();

    private final BitSet everMapped = new BitSet();

    private final Map<Long, Long> deviceOfMemory = new HashMap<>();
    private final List<Long> leaked = new ArrayList<>();
    /** Whether images may share memory that is dedicated to one, as an extension of NVIDIA's allows. */
    private boolean imagesMayShare;

    private String program = "";

    CapturedCalls(Consumer<Event> events) {
        this.landmarks = new Landmarks(events);
        this.bindings = new Bindings(events, devices::profile, new Ids(), id -> everMapped.set(Math.toIntExact(id)));
    }

    static Need need(String name) {
        if (NEEDS_ALL.matcher(name).matches()) {
            return Need.ALL;
        }
        if (NEEDS_A_NAME.matcher(name).matches()) {
            return Need.A_NAME;
        }
        return NEEDS_NO_ARGUMENTS.matcher(name).matches() ? Need.NO_ARGUMENTS : Need.NOTHING;
    }

    String program() {
        return program;
    }

    @Nullable
    DeviceProfile device() {
        return devices.profileOrStandIn();
    }

    /** Adds to a request the intent that the whole capture shows. */
    Event withIntent(Event event) {
        return IntentRule.apply(event, devices.profile(), id -> everMapped.get((int) id));
    }

    /** Takes one of the capture layer's own notes. */
    void noted(Fields meta) {
        devices.noted(meta.text("name", ""), meta.objectOrEmpty("args"));
    }

    /** Marks what turned out to be missing from the whole capture. */
    Ending finish() {
        devices.unknown().ifPresent(landmarks::gap);
        return (bindings.anyLive() ? new Ending(true, leaked, List.of()) : Ending.PLAIN).withRemarks(devices.remarks());
    }

    void take(Fields call) {
        String name = VARIANT.matcher(call.text("name")).replaceFirst("");
        String returned = call.text("return", "VK_SUCCESS");
        Fields args = call.objectOrEmpty("args");
        // A result that the converter has no name for is not VK_SUCCESS.
        int result = returned.startsWith("VK_") && !returned.startsWith("VK_ERROR")
                ? 0
                : CapturedValues.constant(returned).orElse(DeviceException.UNKNOWN);
        switch (name) {
            case "vkQueuePresent" -> landmarks.frame(true);
            case "vkAllocateMemory" -> allocate(args, result);
            case "vkMapMemory" -> {
                Fields info = CapturedValues.inner(args, "pMemoryMapInfo");
                bindings.map(
                        CapturedValues.handle(info, "memory"),
                        info.number("offset"),
                        CapturedValues.size(info, "size"),
                        result);
            }
            default -> {
                if (result == 0) {
                    succeeded(name, args);
                }
            }
        }
    }

    private void succeeded(String name, Fields args) {
        switch (name) {
            case "vkCreateInstance" -> {
                Fields application = args.objectOrEmpty("pCreateInfo").objectOrEmpty("pApplicationInfo");
                program = application.text("pApplicationName", program);
            }
            case "vkGetPhysicalDeviceProperties" -> devices.properties(args);
            case "vkGetPhysicalDeviceMemoryProperties" -> devices.memory(args);
            case "vkEnumeratePhysicalDevices" -> devices.enumerated(args);
            case "vkCreateDevice" -> {
                devices.created(args);
                imagesMayShare |= args.objectOrEmpty("pCreateInfo")
                        .texts("ppEnabledExtensionNames")
                        .contains("VK_NV_dedicated_allocation_image_aliasing");
            }
            case "vkDestroyDevice" -> {
                Long device = CapturedValues.handle(args, "device");
                leaked.addAll(bindings.abandon(memory -> deviceOfMemory.remove(memory, device)));
            }
            case "vkFreeMemory" -> {
                bindings.free(CapturedValues.handle(args, "memory"));
                deviceOfMemory.remove(CapturedValues.handle(args, "memory"));
            }
            case "vkUnmapMemory" ->
                bindings.unmap(CapturedValues.handle(CapturedValues.inner(args, "pMemoryUnmapInfo"), "memory"));
            case "vkFlushMappedMemoryRanges" -> sync(args, true);
            case "vkInvalidateMappedMemoryRanges" -> sync(args, false);
            case "vkCreateBuffer" ->
                resources.put(args.number("pBuffer"), CapturedResource.buffer(args.object("pCreateInfo")));
            case "vkCreateImage" ->
                resources.put(args.number("pImage"), CapturedResource.image(args.object("pCreateInfo")));
            case "vkGetBufferMemoryRequirements" -> require(args, "buffer");
            case "vkGetImageMemoryRequirements" -> require(args, "image");
            case "vkGetDeviceBufferMemoryRequirements" ->
                remember(CapturedResource.buffer(args.object("pInfo").object("pCreateInfo")), args);
            case "vkGetDeviceImageMemoryRequirements" ->
                remember(CapturedResource.image(args.object("pInfo").object("pCreateInfo")), args);
            case "vkBindBufferMemory" -> bindAll(args, "buffer");
            case "vkBindImageMemory" -> bindAll(args, "image");
            case "vkDestroyBuffer" -> destroy(CapturedValues.handle(args, "buffer"));
            case "vkDestroyImage" -> destroy(CapturedValues.handle(args, "image"));
            case "vkSetDebugUtilsObjectName" -> name(args.objectOrEmpty("pNameInfo"), "objectHandle");
            case "vkDebugMarkerSetObjectName" -> name(args.objectOrEmpty("pNameInfo"), "object");
            case "vkQueueBindSparse" -> landmarks.gap(Bindings.SPARSE);
            default -> {
                if (name.startsWith("vkBind") && name.contains("Memory")) {
                    landmarks.gap(Bindings.OTHER_OBJECTS);
                }
            }
        }
    }

    private void allocate(Fields args, int result) {
        Fields info = args.object("pAllocateInfo");
        long size = result == 0
                ? info.between("allocationSize", 0, DeviceProfile.MAX_BYTES)
                : CapturedValues.size(info, "allocationSize");
        int type = (int) info.between("memoryTypeIndex", 0, 31);
        if (!devices.claims(CapturedValues.handle(args, "device"), type)) {
            landmarks.gap("memory on a second GPU is left out");
        } else if (size == 0) {
            landmarks.gap(Bindings.UNSIZED);
        } else {
            long memory = result == 0 ? args.number("pMemory") : 0;
            deviceOfMemory.put(memory, CapturedValues.handle(args, "device"));
            bindings.allocate(memory, type, size, origin(info), result);
        }
    }

    private Bindings.Origin origin(Fields info) {
        Long dedicatedTo = null;
        boolean imported = false;
        for (Fields link : CapturedValues.chain(info).toList()) {
            String type = link.text("sType", "");
            if (type.startsWith("VK_STRUCTURE_TYPE_IMPORT_")) {
                imported |= !link.has("handleType") || !link.text("handleType").matches("0|0x0+");
            } else if (type.isEmpty() || type.contains("DEDICATED")) {
                long resource = Math.max(
                        CapturedValues.handle(link, "buffer"),
                        imagesMayShare ? 0 : CapturedValues.handle(link, "image"));
                dedicatedTo = resource == 0 ? dedicatedTo : Long.valueOf(resource);
            }
        }
        return new Bindings.Origin(dedicatedTo, imported);
    }

    private void sync(Fields args, boolean flush) {
        for (Fields range : args.objects("pMemoryRanges")) {
            bindings.sync(
                    CapturedValues.handle(range, "memory"),
                    range.number("offset"),
                    CapturedValues.size(range, "size"),
                    flush);
        }
    }

    private CapturedResource resource(Fields holder, String key) {
        return resources.computeIfAbsent(
                CapturedValues.handle(holder, key), unused -> CapturedResource.unseen(key.equals("image")));
    }

    private static String plane(Fields info) {
        return CapturedValues.chained(info, "planeAspect").text("planeAspect", CapturedResource.WHOLE);
    }

    private void require(Fields args, String key) {
        Fields info = CapturedValues.inner(args, "pInfo");
        CapturedResource resource = resource(info, key);
        resource.require(plane(info), args.object("pMemoryRequirements"));
        if (plane(info).equals(CapturedResource.WHOLE)) {
            remember(resource, args);
        }
    }

    private void remember(CapturedResource resource, Fields args) {
        if (resource.created.createInfo() != null) {
            if (twins.size() == TWINS) {
                twins.clear();
            }
            twins.put(resource.created, args.object("pMemoryRequirements"));
        }
    }

    private void bindAll(Fields args, String key) {
        for (Fields info : args.has("pBindInfos") ? args.objects("pBindInfos") : List.of(args)) {
            long memory = CapturedValues.handle(info, "memory");
            // A swapchain's images are bound to no memory of the program's.
            if (memory != 0) {
                bind(
                        CapturedValues.handle(info, key),
                        resource(info, key),
                        plane(info),
                        memory,
                        info.between("memoryOffset", 0, DeviceProfile.MAX_BYTES));
            }
        }
    }

    private void bind(long handle, CapturedResource resource, String plane, long memory, long offset) {
        if (!bindings.knows(memory)) {
            landmarks.gap(Bindings.UNKNOWN_MEMORY);
            return;
        }
        Request request =
                resource.request(plane, plane.equals(CapturedResource.WHOLE) ? twins.get(resource.created) : null);
        if (request == null) {
            landmarks.gap("resources whose size the program never asked for are left out");
        } else {
            resource.bound.add(bindings.bind(handle, request, memory, offset));
        }
    }

    private void destroy(long handle) {
        CapturedResource resource = resources.remove(handle);
        if (resource != null) {
            resource.bound.forEach(bindings::destroy);
        }
    }

    private void name(Fields info, String handleKey) {
        CapturedResource resource = info.text("objectType", "").matches(".*_TYPE_(BUFFER|IMAGE)(_EXT)?")
                ? resources.get(CapturedValues.handle(info, handleKey))
                : null;
        if (resource != null) {
            resource.name = info.text("pObjectName", "");
            resource.bound.forEach(bound -> bindings.name(bound, resource.name));
        }
    }
}
