package io.heaptape.device;

/** What a resource is, which decides whether it may share a page of {@code bufferImageGranularity} with another. */
public enum Kind {
    BUFFER,
    LINEAR_IMAGE,
    OPTIMAL_IMAGE,
    /** May be any of the others, so it shares a page with nothing. */
    UNKNOWN;

    /** Whether this is known to be an image. */
    public boolean isImage() {
        return this == LINEAR_IMAGE || this == OPTIMAL_IMAGE;
    }
}
