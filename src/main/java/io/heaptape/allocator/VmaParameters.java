package io.heaptape.allocator;

/**
 * The fields of a {@code VmaAllocationCreateInfo}, as an engine gave them.
 *
 * @param pool the trace's id of its custom pool, or 0
 * @param forResource whether the engine made the resource itself and asked VMA only for its memory
 */
public record VmaParameters(
        int usage, int flags, int requiredFlags, int preferredFlags, long pool, boolean forResource) {}
