package io.heaptape.device;

/** The bits of {@code VkMemoryPropertyFlags}. */
public final class MemoryFlags {
    public static final int DEVICE_LOCAL = 0x1;
    public static final int HOST_VISIBLE = 0x2;
    public static final int HOST_COHERENT = 0x4;
    public static final int HOST_CACHED = 0x8;
    public static final int LAZILY_ALLOCATED = 0x10;
    public static final int PROTECTED = 0x20;
    public static final int DEVICE_COHERENT_AMD = 0x40;
    public static final int DEVICE_UNCACHED_AMD = 0x80;
    public static final int RDMA_CAPABLE_NV = 0x100;

    private MemoryFlags() {}
}
