package io.heaptape.explain;

import java.util.List;

/**
 * The reserved bytes of a run and the live bytes of its heaps: each at its highest, or all at one moment.
 *
 * @param recorded by the trace's own blocks, or -1 if it has none
 * @param reserved by the run's allocator
 * @param failures the requests and device allocations that had failed as the trace was recorded
 */
public record Levels(long recorded, long reserved, List<Long> heaps, long failures) {}
