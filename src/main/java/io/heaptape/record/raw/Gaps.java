package io.heaptape.record.raw;

/** The gaps that raw Vulkan calls can leave in a trace. Golden files hold a digest of these words. */
public final class Gaps {
    public static final String SPARSE = "sparse binding: the blocks are in the trace, but not what was bound to them";

    public static final String OTHER_OBJECTS =
            "video sessions, tensors and the like: their blocks are in the trace, but not what was bound to them";

    /** An {@code allocationSize} of 0 is legal for some memory that is shared with another API. */
    public static final String UNSIZED = "external memory that states no size is left out";

    public static final String UNKNOWN_MEMORY = "resources in memory that is not in the trace are left out";
    public static final String UNKNOWN_TYPE = "memory of a type that the device lacks is left out";
    public static final String SECOND_GPU = "memory on a second GPU is left out";

    private Gaps() {}
}
