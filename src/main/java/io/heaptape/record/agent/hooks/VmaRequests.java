package io.heaptape.record.agent.hooks;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.VmaParameters;
import io.heaptape.allocator.base.CustomPools;
import io.heaptape.allocator.vma.VmaIntent;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.Kind;
import io.heaptape.record.agent.DeviceState;
import io.heaptape.record.agent.Hook;
import io.heaptape.record.agent.VmaState;
import io.heaptape.record.intent.IntentRule;
import io.heaptape.record.raw.ResourceKey;
import io.heaptape.record.raw.ResourceRequirements;
import java.nio.IntBuffer;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.lwjgl.PointerBuffer;
import org.lwjgl.system.JNI;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.system.MemoryUtil;
import org.lwjgl.util.vma.Vma;
import org.lwjgl.util.vma.VmaAllocationCreateInfo;
import org.lwjgl.vulkan.VkMemoryRequirements;

/** Reads the calls to VMA that select, allocate or bind. */
record VmaRequests(WatchedAllocator allocator) {
    /** Newer VMA has {@code minAlignment} in the create-info. The field that holds its offset comes with it. */
    private static final int MIN_ALIGNMENT = minAlignmentOffset();

    private static final Request NO_RESOURCE =
            Request.builder(1).kind(Kind.UNKNOWN).build();

    private static int minAlignmentOffset() {
        try {
            return VmaAllocationCreateInfo.MINALIGNMENT;
        } catch (NoSuchFieldError e) {
            return -1;
        }
    }

    /** What to do after a call, or null if it is not one of these. */
    Hook.@Nullable After before(String method, Args args) {
        return switch (method) {
            case "vmaCreateBuffer" -> result -> create(method, args, false, 3, result);
            case "vmaCreateImage" -> result -> create(method, args, true, 3, result);
            case "vmaCreateBufferWithAlignment", "vmaCreateDedicatedBuffer" ->
                result -> create(method, args, false, 4, result);
            case "vmaCreateDedicatedImage" -> result -> create(method, args, true, 4, result);
            case "vmaAllocateMemory" -> result -> allocated(raw(method, args), args.out(3), null, result);
            case "vmaAllocateDedicatedMemory" -> result -> allocated(raw(method, args), args.out(4), null, result);
            case "vmaAllocateMemoryPages" ->
                result -> pages(raw(method, args), args.get(3, PointerBuffer.class), result);
            case "vmaAllocateMemoryForBuffer", "vmaAllocateMemoryForImage" ->
                result -> {
                    ResourceKey key = new ResourceKey(args.number(1), method.endsWith("Image"));
                    allocated(
                            request(() -> allocator.device().describe(key), needs(key), method, args),
                            args.out(3),
                            key,
                            result);
                };
            case "vmaBindBufferMemory", "vmaBindImageMemory" ->
                VulkanHooks.onSuccess(() -> bound(method, args.number(1), args.number(2), 0));
            case "vmaBindBufferMemory2", "vmaBindImageMemory2" ->
                VulkanHooks.onSuccess(() -> bound(method, args.number(1), args.number(3), args.number(2)));
            case "vmaCreateAliasingBuffer", "vmaCreateAliasingImage" ->
                VulkanHooks.onSuccess(() -> aliasing(method, args, 2, 0));
            case "vmaCreateAliasingBuffer2", "vmaCreateAliasingImage2" ->
                VulkanHooks.onSuccess(() -> aliasing(method, args, 3, args.number(2)));
            case "vmaFindMemoryTypeIndex" ->
                result -> selected(
                        request(
                                () -> NO_RESOURCE,
                                new ResourceRequirements(1, 1, (int) args.number(1), Request.Dedicated.NO),
                                method,
                                args),
                        args,
                        result);
            case "vmaFindMemoryTypeIndexForBufferInfo", "vmaFindMemoryTypeIndexForImageInfo" ->
                result -> selected(probe(method, args, method.contains("Image")), args, result);
            default -> null;
        };
    }

    private ResourceRequirements needs(ResourceKey key) {
        return allocator.driver().requirements().of(key);
    }

    private void create(String method, Args args, boolean image, int out, int result) {
        if (result != 0) {
            allocator.state().failed(probe(method, args, image), result);
            return;
        }
        ResourceKey key = new ResourceKey(args.out(out), image);
        long allocation = args.out(out + 1);
        Supplier<Request> created = image ? newImage(key, args.number(1)) : RequirementsQuery.buffer(args.number(1));
        allocator
                .state()
                .created(key, created, allocation, asked(needs(key), method, args), allocator.placeOf(allocation));
    }

    private Supplier<Request> newImage(ResourceKey key, long createInfo) {
        Request created = RequirementsQuery.image(createInfo);
        allocator.device().noteIfDisjoint(key, created);
        return () -> created;
    }

    /**
     * The request for a resource that does not exist yet. As VMA does, this creates a temporary one to learn its
     * requirements.
     */
    private Supplier<Request> probe(String method, Args args, boolean image) {
        long createInfo = args.number(1);
        WatchedAllocator.Driver driver = allocator.driver();
        long device = driver.requirements().device();
        Request created = RequirementsQuery.created(createInfo, image);
        long stated = created.createInfo() instanceof CreateInfo.Buffer buffer ? buffer.size() : 1;
        boolean valid = stated != 0
                && !DeviceState.isDisjoint(created)
                && !(created.createInfo() instanceof CreateInfo.Image it
                        && (long) it.width() * it.height() * it.depth() * it.mipLevels() * it.arrayLayers() == 0);
        try (MemoryStack stack = Scratch.push()) {
            PointerBuffer out = stack.callocPointer(1);
            if (!valid
                    || JNI.callPPPPI(
                                    device,
                                    createInfo,
                                    0L,
                                    out.address(),
                                    image ? driver.createImage() : driver.createBuffer())
                            != 0) {
                return request(
                        () -> created,
                        new ResourceRequirements(stated, 1, Request.ANY_TYPE, Request.Dedicated.NO),
                        method,
                        args);
            }
            ResourceRequirements needs = needs(new ResourceKey(out.get(0), image));
            JNI.callPJPV(device, out.get(0), 0L, image ? driver.destroyImage() : driver.destroyBuffer());
            return request(() -> created, needs, method, args);
        }
    }

    private Supplier<Request> raw(String method, Args args) {
        return request(
                () -> NO_RESOURCE,
                RequirementsQuery.needs(args.get(1, VkMemoryRequirements.class), Request.Dedicated.NO),
                method,
                args);
    }

    private Supplier<Request> request(
            Supplier<Request> resource, ResourceRequirements needs, String method, Args args) {
        UnaryOperator<Request> asked = asked(needs, method, args);
        return () -> asked.apply(resource.get());
    }

    /**
     * Reads the call's {@code VmaAllocationCreateInfo}, which is always its third argument. What is returned adds that to a resource's needs, on the journal's thread.
     */
    private UnaryOperator<Request> asked(ResourceRequirements needs, String method, Args args) {
        VmaAllocationCreateInfo info = args.get(2, VmaAllocationCreateInfo.class);
        VmaState.OpenPool open = info.pool() == 0 ? null : allocator.state().pool(info.pool());
        CustomPools.Pool pool = open == null ? null : open.described();
        long alignment = method.endsWith("WithAlignment")
                ? args.number(3)
                : MIN_ALIGNMENT < 0 ? 1 : MemoryUtil.memGetLong(info.address() + MIN_ALIGNMENT);
        int allowed =
                pool != null ? 1 << pool.type() : info.memoryTypeBits() == 0 ? Request.ANY_TYPE : info.memoryTypeBits();
        long least = Math.max(ResourceRequirements.alignment(alignment), open == null ? 1 : open.alignment());
        String site = allocator.sessions().site();
        String name = (info.flags() & Vma.VMA_ALLOCATION_CREATE_USER_DATA_COPY_STRING_BIT) != 0
                ? MemoryUtil.memUTF8Safe(info.pUserData())
                : null;
        int usage = info.usage();
        int flags = info.flags();
        int required = info.requiredFlags();
        int preferred = info.preferredFlags();
        return created -> {
            VmaParameters given = new VmaParameters(
                    usage,
                    flags | (method.contains("Dedicated") ? Vma.VMA_ALLOCATION_CREATE_DEDICATED_MEMORY_BIT : 0),
                    required,
                    preferred,
                    pool == null ? 0 : pool.id(),
                    method.startsWith("vmaAllocateMemoryFor"));
            Request.Builder request = needs.addTo(created)
                    .alignment(Math.max(needs.alignment(), least))
                    .typeBits(needs.typeBits() & allowed)
                    .name(Objects.requireNonNullElse(name, created.name()))
                    .site(site);
            Request whole =
                    VmaIntent.apply(created, request, given, allocator.driver().integrated());
            return pool == null
                    ? whole
                    : IntentRule.inPool(whole, allocator.device().session().profile(), pool.type());
        };
    }

    private void allocated(Supplier<Request> request, long allocation, @Nullable ResourceKey resource, int result) {
        if (result == 0) {
            allocator.state().allocated(allocation, request, allocator.placeOf(allocation), resource);
        } else {
            allocator.state().failed(request, result);
        }
    }

    private void pages(Supplier<Request> request, PointerBuffer allocations, int result) {
        for (int i = allocations.position(); i < allocations.limit(); i++) {
            allocated(request, allocations.get(i), null, result);
        }
    }

    private void bound(String method, long allocation, long resource, long offset) {
        ResourceKey key = new ResourceKey(resource, method.contains("Image"));
        if (!allocator.device().isDisjoint(key)) {
            allocator.state().bound(allocation, key, needs(key), offset);
        }
    }

    private void aliasing(String method, Args args, int createInfo, long offset) {
        boolean image = method.contains("Image");
        long resource = args.out(createInfo + 1);
        allocator
                .device()
                .created(new ResourceKey(resource, image), RequirementsQuery.created(args.number(createInfo), image));
        bound(method, args.number(1), resource, offset);
    }

    private void selected(Supplier<Request> request, Args args, int result) {
        IntBuffer type = args.get(3, IntBuffer.class);
        allocator.state().selected(request, result == 0 ? type.get(type.position()) : -1);
    }
}
