package io.heaptape.importer.gfxr;

import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Fields;
import io.heaptape.record.intent.IntentRule;
import io.heaptape.record.intent.MappedIds;
import io.heaptape.record.raw.Gaps;
import io.heaptape.record.raw.OpaqueMemory;
import io.heaptape.record.raw.ResourceKey;
import io.heaptape.record.raw.ResourceRequirements;
import io.heaptape.record.raw.Swapchains;
import io.heaptape.record.raw.TrackedDevice;
import io.heaptape.record.raw.Tracker;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decodes the Vulkan calls of a GFXReconstruct capture, whose handles are ids that are never used twice. */
final class CapturedCalls {
    private static final Pattern VARIANT = Pattern.compile("2?(KHR|EXT)?$");

    /** How much of a call or note an import needs. */
    enum Need {
        NOTHING,
        /** Its arguments are done without if they are long, or cannot be read. */
        SHORT_ARGUMENTS,
        /** They are done without only if they cannot be read. */
        READABLE_ARGUMENTS,
        ALL
    }

    private static final Pattern NEEDS_ALL = Pattern.compile(
            "vk((Allocate|Free|Map|Unmap|BindBuffer|BindImage)Memory|(Flush|Invalidate)MappedMemoryRanges"
                    + "|(Create|Destroy)(Buffer|Image|Device)|Get(Device)?(Buffer|Image)MemoryRequirements"
                    + "|GetPhysicalDevice(Memory)?Properties|EnumeratePhysicalDevices)2?(KHR|EXT)?"
                    + "|SetDevice(Memory)?PropertiesCommand");
    private static final Pattern NEEDS_READABLE =
            Pattern.compile("vk(CreateInstance|\\w+ObjectName(EXT)?|QueueBindSparse|Bind\\w*Memory\\w*"
                    + "|(CreateSwapchain|DestroySwapchain|GetSwapchainImages)KHR)");

    final Tracker tracker;
    private final CapturedDevices devices = new CapturedDevices();
    private final CapturedRequirements requirements = new CapturedRequirements();
    private final MappedIds mapped = new MappedIds();
    private String program = "";

    CapturedCalls(Consumer<Event> events) {
        this.tracker = new Tracker(event -> events.accept(mapped.note(event)), devices::profile);
    }

    static Need need(String name) {
        if (NEEDS_ALL.matcher(name).matches()) {
            return Need.ALL;
        }
        if (NEEDS_READABLE.matcher(name).matches()) {
            return Need.READABLE_ARGUMENTS;
        }
        return name.startsWith("vkQueuePresent") ? Need.SHORT_ARGUMENTS : Need.NOTHING;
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
        return IntentRule.apply(event, devices.profile(), mapped::contains);
    }

    /** Takes one of the capture layer's own notes. */
    void noted(Fields meta) {
        devices.noted(meta.text("name", ""), meta.objectOrEmpty("args"));
    }

    /** Marks what turned out to be missing from the whole capture. */
    Ending finish() {
        devices.unknown().ifPresent(tracker::gap);
        return tracker.ending(false).withRemarks(devices.remarks());
    }

    private TrackedDevice device(Fields args) {
        return tracker.device(CapturedValues.handle(args, "device"));
    }

    private static ResourceKey key(Fields holder, boolean image) {
        return new ResourceKey(CapturedValues.handle(holder, image ? "image" : "buffer"), image);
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
            case "vkQueuePresent" ->
                tracker.presented(args.objectOrEmpty("pPresentInfo").texts("pSwapchains").stream()
                        .filter(handle -> handle.matches("\\d{1,18}"))
                        .map(handle -> new Swapchains.Key(0, Long.parseLong(handle)))
                        .toList());
            case "vkAllocateMemory" -> allocate(args, result);
            case "vkMapMemory" -> {
                Fields info = args.objectOrSelf("pMemoryMapInfo");
                device(args)
                        .map(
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
        boolean image = name.contains("Image");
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
                if (args.objectOrEmpty("pCreateInfo")
                        .texts("ppEnabledExtensionNames")
                        .contains("VK_NV_dedicated_allocation_image_aliasing")) {
                    tracker.device(CapturedValues.handle(args, "pDevice")).letImagesShare();
                }
            }
            case "vkDestroyDevice" -> tracker.deviceDestroyed(CapturedValues.handle(args, "device"));
            case "vkFreeMemory" -> device(args).free(CapturedValues.handle(args, "memory"));
            case "vkUnmapMemory" ->
                device(args).unmap(CapturedValues.handle(args.objectOrSelf("pMemoryUnmapInfo"), "memory"));
            case "vkFlushMappedMemoryRanges" -> sync(args, true);
            case "vkInvalidateMappedMemoryRanges" -> sync(args, false);
            case "vkCreateBuffer", "vkCreateImage" ->
                device(args)
                        .created(
                                new ResourceKey(args.number(image ? "pImage" : "pBuffer"), image),
                                CapturedCreateInfo.of(args.object("pCreateInfo"), image));
            case "vkGetBufferMemoryRequirements", "vkGetImageMemoryRequirements" -> {
                Fields info = args.objectOrSelf("pInfo");
                ResourceKey key = key(info, image);
                requirements.asked(key, device(args).asCreated(key), plane(info), args.object("pMemoryRequirements"));
            }
            case "vkGetDeviceBufferMemoryRequirements", "vkGetDeviceImageMemoryRequirements" ->
                requirements.askedOfAnyLike(
                        CapturedCreateInfo.of(args.object("pInfo").object("pCreateInfo"), image),
                        args.object("pMemoryRequirements"));
            case "vkBindBufferMemory", "vkBindImageMemory" ->
                (args.has("pBindInfos") ? args.objects("pBindInfos") : List.of(args))
                        .forEach(info -> bind(device(args), key(info, image), info));
            case "vkDestroyBuffer", "vkDestroyImage" -> {
                device(args).destroy(key(args, image));
                requirements.forget(key(args, image));
            }
            case "vkSetDebugUtilsObjectName" -> name(args, "objectHandle");
            case "vkDebugMarkerSetObjectName" -> name(args, "object");
            case "vkCreateSwapchain" -> swapchain(args);
            case "vkGetSwapchainImages" ->
                tracker.swapchains.counted(swapchain(args, "swapchain"), args.bits("pSwapchainImageCount", 0));
            case "vkDestroySwapchain" -> tracker.swapchains.destroyed(swapchain(args, "swapchain"));
            case "vkQueueBindSparse" ->
                bindOpaquely(
                        OpaqueMemory.SPARSE,
                        args.objects("pBindInfo").stream()
                                .flatMap(info -> members(info, "pBufferBinds", "pImageOpaqueBinds", "pImageBinds"))
                                .flatMap(resource -> members(resource, "pBinds")));
            default -> {
                if (name.startsWith("vkBind") && name.contains("Memory")) {
                    bindOpaquely(OpaqueMemory.OTHER_OBJECTS, members(args, "pBindInfos", "pBindSessionMemoryInfos"));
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
        if (devices.claims(CapturedValues.handle(args, "device"), type)) {
            device(args)
                    .allocated(result == 0 && size > 0 ? args.number("pMemory") : 0, type, size, origin(info), result);
        } else {
            tracker.gap(Gaps.SECOND_GPU);
        }
    }

    private static TrackedDevice.Origin origin(Fields info) {
        ResourceKey dedicatedTo = null;
        boolean imported = false;
        for (Fields link : CapturedValues.chain(info).toList()) {
            String type = link.text("sType", "");
            if (type.startsWith("VK_STRUCTURE_TYPE_IMPORT_")) {
                imported |= !link.has("handleType") || !link.text("handleType").matches("0|0x0+");
            } else if (type.isEmpty() || type.contains("DEDICATED")) {
                ResourceKey tie = key(link, CapturedValues.handle(link, "image") != 0);
                dedicatedTo = tie.handle() == 0 ? dedicatedTo : tie;
            }
        }
        return new TrackedDevice.Origin(dedicatedTo, imported, "");
    }

    private void sync(Fields args, boolean flush) {
        for (Fields range : args.objects("pMemoryRanges")) {
            device(args)
                    .sync(
                            CapturedValues.handle(range, "memory"),
                            range.number("offset"),
                            CapturedValues.size(range, "size"),
                            flush);
        }
    }

    private static String plane(Fields info) {
        return CapturedValues.chained(info, "planeAspect").text("planeAspect", CapturedRequirements.WHOLE);
    }

    private void bind(TrackedDevice device, ResourceKey key, Fields info) {
        long memory = CapturedValues.handle(info, "memory");
        // A swapchain's images are bound to no memory of the program's.
        if (memory == 0) {
            return;
        }
        long offset = info.between("memoryOffset", 0, DeviceProfile.MAX_BYTES);
        if (!device.hasMemory(memory)) {
            tracker.gap(Gaps.UNKNOWN_MEMORY);
            return;
        }
        Request created = device.asCreated(key);
        ResourceRequirements needs = requirements.of(key, created, plane(info));
        if (needs == null) {
            tracker.gap("resources whose size the program never asked for are left out");
        } else {
            device.bound(key, !plane(info).equals(CapturedRequirements.WHOLE), needs, memory, offset, "");
        }
    }

    private static Stream<Fields> members(Fields structure, String... arrays) {
        return Stream.of(arrays).flatMap(array -> structure.objects(array).stream());
    }

    /** A call on a queue does not name its device, and only one device knows the handles. */
    private void bindOpaquely(OpaqueMemory sort, Stream<Fields> binds) {
        long[] memories =
                binds.mapToLong(bind -> CapturedValues.handle(bind, "memory")).toArray();
        tracker.devices().forEach(device -> device.boundOpaquely(sort, memories));
    }

    private void name(Fields args, String handleKey) {
        Fields info = args.objectOrEmpty("pNameInfo");
        String type = info.text("objectType", "");
        if (type.matches(".*_TYPE_(BUFFER|IMAGE)(_EXT)?")) {
            device(args)
                    .named(
                            new ResourceKey(CapturedValues.handle(info, handleKey), type.contains("IMAGE")),
                            info.text("pObjectName", ""));
        } else if (type.matches(".*_TYPE_DEVICE_MEMORY(_EXT)?")) {
            device(args).memoryNamed(CapturedValues.handle(info, handleKey), info.text("pObjectName", ""));
        }
    }

    /** The handle alone tells swapchains apart, and a present does not name its device. */
    private static Swapchains.Key swapchain(Fields holder, String key) {
        return new Swapchains.Key(0, CapturedValues.handle(holder, key));
    }

    private void swapchain(Fields args) {
        Fields info = args.objectOrEmpty("pCreateInfo");
        tracker.swapchains.created(
                swapchain(args, "pSwapchain"),
                CapturedValues.handle(info, "oldSwapchain"),
                new Swapchains.Images(
                        info.bits("minImageCount", 0),
                        info.objectOrEmpty("imageExtent").bits("width", 0),
                        info.objectOrEmpty("imageExtent").bits("height", 0),
                        info.bits("imageArrayLayers", 1),
                        CapturedValues.constant(info.text("imageFormat", "")).orElse(0)));
    }
}
