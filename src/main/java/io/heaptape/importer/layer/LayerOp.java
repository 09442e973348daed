package io.heaptape.importer.layer;

/** The layer's records, in the order of their numbers in docs/reference/layer-records.md. */
enum LayerOp {
    PROCESS,
    DEVICE,
    DEVICE_DESTROY,
    ALLOCATE,
    FREE,
    MAP,
    UNMAP,
    SYNC,
    BUFFER,
    IMAGE,
    DESTROY,
    BIND,
    NAME,
    PRESENT,
    LABEL,
    OTHER_BIND,
    FRAME_END,
    SWAPCHAIN,
    SWAPCHAIN_DESTROY,
    HEAP_USAGE,
    MODULE,
    /** Of a newer layer. */
    UNKNOWN;

    private static final LayerOp[] ALL = values();

    static LayerOp of(long number) {
        return number >= 0 && number < ALL.length ? ALL[(int) number] : UNKNOWN;
    }
}
