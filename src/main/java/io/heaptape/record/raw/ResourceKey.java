package io.heaptape.record.raw;

/** A buffer or image. The two may have equal handles. */
public record ResourceKey(long handle, boolean image) {}
