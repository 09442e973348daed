package io.heaptape.device.real;

/** What a driver requires of a resource's memory. */
public record MemoryRequirements(
        long size, long alignment, int typeBits, boolean prefersDedicated, boolean requiresDedicated) {}
