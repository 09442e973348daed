package io.heaptape.allocator.vma;

import static io.heaptape.device.MemoryFlags.DEVICE_LOCAL;
import static io.heaptape.device.MemoryFlags.HOST_CACHED;
import static io.heaptape.device.MemoryFlags.HOST_COHERENT;
import static io.heaptape.device.MemoryFlags.HOST_VISIBLE;
import static io.heaptape.device.MemoryFlags.LAZILY_ALLOCATED;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.VmaParameters;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.MemoryFlags;
import java.util.Objects;
import org.lwjgl.util.vma.Vma;
import org.lwjgl.vulkan.VK11;

/**
 * Translates VMA's usage and flags into a request's memory flags, so that our type selection chooses the same memory
 * type as VMA. It uses only LWJGL's constants, which are compiled in.
 */
public final class VmaIntent {
    private static final int SEQUENTIAL = Vma.VMA_ALLOCATION_CREATE_HOST_ACCESS_SEQUENTIAL_WRITE_BIT;
    private static final int RANDOM = Vma.VMA_ALLOCATION_CREATE_HOST_ACCESS_RANDOM_BIT;
    private static final long TRANSFERS = 0x3;

    static final int HOST_ACCESS = SEQUENTIAL | RANDOM;

    /** The flags with which an engine asks to be refused rather than take more memory. */
    static final int TENTATIVE =
            Vma.VMA_ALLOCATION_CREATE_NEVER_ALLOCATE_BIT | Vma.VMA_ALLOCATION_CREATE_WITHIN_BUDGET_BIT;

    private int required;
    private int preferred;
    private int unwanted;

    private VmaIntent() {}

    static boolean isAuto(int usage) {
        return usage >= Vma.VMA_MEMORY_USAGE_AUTO && usage <= Vma.VMA_MEMORY_USAGE_AUTO_PREFER_HOST;
    }

    /** A resource's request with VMA's parameters and their intent, on an integrated GPU or another. */
    public static Request apply(Request resource, VmaParameters given, boolean integrated) {
        return apply(resource, resource.toBuilder(), given, integrated);
    }

    /** Adds VMA's parameters and the intent that they imply to a builder that was made from {@code resource}. */
    public static Request apply(Request resource, Request.Builder request, VmaParameters given, boolean integrated) {
        VmaIntent intent = new VmaIntent();
        intent.required = given.requiredFlags() | (isProtected(resource) ? MemoryFlags.PROTECTED : 0);
        intent.preferred = given.preferredFlags();
        if (isAuto(given.usage())) {
            intent.auto(given, (resource.usage() & ~TRANSFERS) != 0, integrated);
        } else {
            intent.older(given.usage(), integrated);
        }
        if ((given.flags() & Vma.VMA_ALLOCATION_CREATE_DEDICATED_MEMORY_BIT) != 0
                || given.usage() == Vma.VMA_MEMORY_USAGE_GPU_LAZILY_ALLOCATED) {
            request.dedicated(Request.Dedicated.REQUIRED);
        }
        return request.vma(given)
                .required(intent.required)
                .preferred(intent.preferred)
                .unwanted(intent.unwanted)
                .hostAccess((intent.required & HOST_VISIBLE) != 0 ? access(given.flags()) : Request.HostAccess.NONE)
                .upper((given.flags() & Vma.VMA_ALLOCATION_CREATE_UPPER_ADDRESS_BIT) != 0)
                .build();
    }

    /**
     * Whether a request's VMA parameters say if the host accesses the memory. With the usages older than {@code AUTO},
     * an engine may map any allocation.
     */
    public static boolean statesHostAccess(Request request) {
        VmaParameters given = request.vma();
        return given != null && (isAuto(given.usage()) || request.hostAccess() != Request.HostAccess.NONE);
    }

    /**
     * Whether VMA passes {@code VkMemoryDedicatedAllocateInfo} for a request's resource, given whether the request
     * fills its block.
     */
    public static boolean tiesItsBlock(Request request, boolean fillsBlock) {
        VmaParameters given = Objects.requireNonNull(request.vma());
        return (given.flags() & Vma.VMA_ALLOCATION_CREATE_CAN_ALIAS_BIT) == 0
                && fillsBlock
                && (given.pool() == 0 || request.dedicated() == Request.Dedicated.REQUIRED);
    }

    /**
     * Derives a request's intent again from its VMA parameters, for an integrated or a discrete GPU. A request with no
     * VMA usage, or whose intent was inferred, is returned as it is.
     */
    public static Request restated(Request request, boolean integrated) {
        VmaParameters given = request.vma();
        return given == null || given.usage() == Vma.VMA_MEMORY_USAGE_UNKNOWN || request.inferred()
                ? request
                : apply(request, given, integrated).toBuilder()
                        .upper(request.upper())
                        .build();
    }

    /** Gives a request whose intent was inferred the host access that its VMA flags require, if it has none. */
    public static Request withStatedHostAccess(Request request) {
        int flags = request.vma() == null ? 0 : request.vma().flags();
        if (!request.inferred()
                || request.hostAccess() != Request.HostAccess.NONE
                || (flags & HOST_ACCESS) == 0
                || (flags & Vma.VMA_ALLOCATION_CREATE_HOST_ACCESS_ALLOW_TRANSFER_INSTEAD_BIT) != 0) {
            return request;
        }
        return request.toBuilder().hostAccess(access(flags)).build();
    }

    private static Request.HostAccess access(int flags) {
        return (flags & SEQUENTIAL) != 0 ? Request.HostAccess.SEQUENTIAL_WRITE : Request.HostAccess.RANDOM;
    }

    /** Whether the engine would rather be refused than have VMA add a block or pass its budget. */
    public static boolean isTentative(Request request) {
        return request.vma() != null && (request.vma().flags() & TENTATIVE) != 0;
    }

    /** The request without its {@link #TENTATIVE} flags, as the engine would retry it after a refusal. */
    public static Request insisting(Request request) {
        VmaParameters given = Objects.requireNonNull(request.vma());
        return request.toBuilder()
                .vma(new VmaParameters(
                        given.usage(),
                        given.flags() & ~TENTATIVE,
                        given.requiredFlags(),
                        given.preferredFlags(),
                        given.pool(),
                        given.forResource()))
                .build();
    }

    /** Whether the engine told VMA that it maps the memory if that is host-visible, and does without otherwise. */
    public static boolean mapsOnlyIfItCan(Request request) {
        int either =
                Vma.VMA_ALLOCATION_CREATE_MAPPED_BIT | Vma.VMA_ALLOCATION_CREATE_HOST_ACCESS_ALLOW_TRANSFER_INSTEAD_BIT;
        return request.vma() != null
                && (request.vma().flags() & either) != 0
                && request.hostAccess() == Request.HostAccess.NONE;
    }

    /** VMA needs no flag for such a resource, since the driver's type bits leave it only protected memory. */
    private static boolean isProtected(Request resource) {
        return resource.createInfo() instanceof CreateInfo.Image image
                ? (image.flags() & VK11.VK_IMAGE_CREATE_PROTECTED_BIT) != 0
                : resource.createInfo() instanceof CreateInfo.Buffer buffer
                        && (buffer.flags() & VK11.VK_BUFFER_CREATE_PROTECTED_BIT) != 0;
    }

    private void older(int usage, boolean integrated) {
        int local = integrated && (preferred & HOST_VISIBLE) != 0 ? 0 : DEVICE_LOCAL;
        switch (usage) {
            case Vma.VMA_MEMORY_USAGE_GPU_ONLY -> preferred |= local;
            case Vma.VMA_MEMORY_USAGE_CPU_ONLY -> required |= HOST_VISIBLE | HOST_COHERENT;
            case Vma.VMA_MEMORY_USAGE_CPU_TO_GPU -> {
                required |= HOST_VISIBLE;
                preferred |= local;
            }
            case Vma.VMA_MEMORY_USAGE_GPU_TO_CPU -> {
                required |= HOST_VISIBLE;
                preferred |= HOST_CACHED;
            }
            case Vma.VMA_MEMORY_USAGE_CPU_COPY -> unwanted |= DEVICE_LOCAL;
            case Vma.VMA_MEMORY_USAGE_GPU_LAZILY_ALLOCATED -> required |= LAZILY_ALLOCATED;
            default -> {}
        }
    }

    private void auto(VmaParameters given, boolean gpuUsesIt, boolean integrated) {
        boolean toHost = given.usage() == Vma.VMA_MEMORY_USAGE_AUTO_PREFER_HOST;
        boolean toDevice = given.usage() == Vma.VMA_MEMORY_USAGE_AUTO_PREFER_DEVICE;
        boolean mayCopy = (given.flags() & Vma.VMA_ALLOCATION_CREATE_HOST_ACCESS_ALLOW_TRANSFER_INSTEAD_BIT) != 0;
        boolean ratherCopies = mayCopy && !integrated && gpuUsesIt && !toHost;
        if ((given.flags() & RANDOM) != 0) {
            preferred |= HOST_CACHED | (ratherCopies ? DEVICE_LOCAL : mayCopy ? HOST_VISIBLE : 0);
            required |= mayCopy ? 0 : HOST_VISIBLE;
        } else if ((given.flags() & SEQUENTIAL) != 0) {
            unwanted |= HOST_CACHED;
            preferred |= mayCopy ? HOST_VISIBLE : 0;
            required |= mayCopy ? 0 : HOST_VISIBLE;
            wantLocal(gpuUsesIt ? !toHost : toDevice);
        } else {
            wantLocal(!toHost);
        }
    }

    private void wantLocal(boolean local) {
        preferred |= local ? DEVICE_LOCAL : 0;
        unwanted |= local ? 0 : DEVICE_LOCAL;
    }
}
