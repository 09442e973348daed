package io.heaptape.replay.findings;

/** What an allocator can do wrong. The written names are stable. */
public enum Rule {
    OVERLAP,
    OUT_OF_BOUNDS,
    TOO_SMALL,
    MISALIGNED,
    GRANULARITY,
    ATOM_SIZE,
    WRONG_TYPE,
    DOUBLE_MAP,
    MAP_NOT_HOST_VISIBLE,
    UNMAPPED_IN_USE,
    FREED_IN_USE,
    COUNT_LIMIT,
    HEAP_SIZE,
    NOT_DEDICATED,
    ALLOCATOR_ERROR,
    GROUNDLESS_REFUSAL,
    CORRUPTED,
    VALIDATION
}
