package io.heaptape.replay.findings;

/** The ways in which each rule can be broken. Two violations of different kinds are likely to be two bugs. */
public enum ViolationKind {
    OVERLAP(Rule.OVERLAP, "two allocations share bytes"),
    PLACED_OUTSIDE(Rule.OUT_OF_BOUNDS, "an allocation leaves its block"),
    BOUND_OUTSIDE(Rule.OUT_OF_BOUNDS, "a buffer of the allocator's own leaves its block"),
    MAPPED_OUTSIDE(Rule.OUT_OF_BOUNDS, "a map leaves its block"),
    POINTER_ELSEWHERE(Rule.OUT_OF_BOUNDS, "a mapped pointer is not at its allocation"),
    SYNCED_OUTSIDE(Rule.OUT_OF_BOUNDS, "a flush or invalidate leaves the mapped range"),
    GRANTED_TOO_LITTLE(Rule.TOO_SMALL, "less is granted than was asked for"),
    MAPPED_TOO_LITTLE(Rule.TOO_SMALL, "less is mapped than was asked for"),
    EMPTY_MAP(Rule.TOO_SMALL, "a map of no bytes is asked for"),
    EMPTY_BLOCK(Rule.TOO_SMALL, "a block of no bytes is asked for"),
    MISALIGNED(Rule.MISALIGNED, "an offset is not aligned"),
    SHARED_PAGE(Rule.GRANULARITY, "resources of two kinds share a page"),
    SHARED_ATOM(Rule.ATOM_SIZE, "two allocations share an atom"),
    PART_OF_ATOM(Rule.ATOM_SIZE, "a flush or invalidate is not whole atoms"),
    NOT_SYNCED(Rule.ATOM_SIZE, "a flush or invalidate does not reach the device"),
    NO_SUCH_TYPE(Rule.WRONG_TYPE, "a memory type does not exist"),
    OUTSIDE_TYPE_BITS(Rule.WRONG_TYPE, "a memory type is outside the type bits"),
    LACKS_FLAG(Rule.WRONG_TYPE, "a memory type lacks a required flag"),
    SPECIAL_TYPE(Rule.WRONG_TYPE, "a special memory type was not asked for"),
    MISSTATED_TYPE(Rule.WRONG_TYPE, "an allocation's type is not its block's"),
    DOUBLE_MAP(Rule.DOUBLE_MAP, "a mapped block is mapped again"),
    MAP_NOT_HOST_VISIBLE(Rule.MAP_NOT_HOST_VISIBLE, "a block that is not host-visible is mapped"),
    UNMAPPED_IN_USE(Rule.UNMAPPED_IN_USE, "a block is unmapped under a live mapping"),
    POINTER_UNMAPPED(Rule.UNMAPPED_IN_USE, "a pointer is given into an unmapped block"),
    SYNCED_UNMAPPED(Rule.UNMAPPED_IN_USE, "an unmapped block is flushed or invalidated"),
    FREED_IN_USE(Rule.FREED_IN_USE, "a block is freed under a live allocation"),
    PLACED_IN_FREED(Rule.FREED_IN_USE, "an allocation is placed in a freed block"),
    COUNT_LIMIT(Rule.COUNT_LIMIT, "a block is asked for beyond the count limit"),
    HEAP_SIZE(Rule.HEAP_SIZE, "a block larger than its heap is asked for"),
    NO_OWN_BLOCK(Rule.NOT_DEDICATED, "a resource that requires its own block has none"),
    NOT_TIED(Rule.NOT_DEDICATED, "a required block lacks VkMemoryDedicatedAllocateInfo"),
    DEDICATED_TO_TWO(Rule.NOT_DEDICATED, "a block is dedicated to a buffer and an image"),
    IN_DEDICATED_BLOCK(Rule.NOT_DEDICATED, "a resource is in another's dedicated block"),
    DEAD_BLOCK(Rule.ALLOCATOR_ERROR, "a block is used that is not live"),
    BOUND_TWICE(Rule.ALLOCATOR_ERROR, "a resource is bound twice"),
    DOUBLE_UNMAP(Rule.ALLOCATOR_ERROR, "an unmapped block is unmapped"),
    KEPT_BLOCKS(Rule.ALLOCATOR_ERROR, "blocks are left after shutdown"),
    RETURNED_NULL(Rule.ALLOCATOR_ERROR, "the allocator returns null"),
    THREW(Rule.ALLOCATOR_ERROR, "the allocator throws"),
    CRASHED(Rule.ALLOCATOR_ERROR, "the allocator ends"),
    HUNG(Rule.ALLOCATOR_ERROR, "the allocator hangs"),
    GROUNDLESS_REFUSAL(Rule.GROUNDLESS_REFUSAL, "a small request is refused on an idle device"),
    CORRUPTED(Rule.CORRUPTED, "mapped memory is overwritten"),
    BIND_FAILED(Rule.VALIDATION, "the driver refuses a bind"),
    VALIDATION(Rule.VALIDATION, "the validation layer reports an error");

    private final Rule rule;
    private final String summary;

    ViolationKind(Rule rule, String summary) {
        this.rule = rule;
        this.summary = summary;
    }

    public Cause cause() {
        return cause("");
    }

    /** See {@link Cause#detail}. */
    public Cause cause(String detail) {
        return new Cause(rule, this, detail);
    }

    String summary() {
        return summary;
    }
}
