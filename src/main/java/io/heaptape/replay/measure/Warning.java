package io.heaptape.replay.measure;

/** What can be amiss with the engine or its trace, as opposed to the allocator. The written names are stable. */
public enum Warning {
    LEAK,
    DOUBLE_DESTROY,
    USE_AFTER_DESTROY,
    UNBALANCED_UNMAP,
    MAP_FAILED,
    NOT_MAPPED,
    BAD_RANGE,

    GAP,
    CUT_SHORT,
    UNKNOWN_EVENTS,
    LIVE_AT_STOP,
    OVERCOMMIT,
    DIVIDED_BUFFER,
    ALIAS_MISFIT,
    NOT_DEDICATED,
    INPUT
}
