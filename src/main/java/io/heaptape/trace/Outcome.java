package io.heaptape.trace;

/** What became of a request. */
public sealed interface Outcome {
    /** A placement, with the size that was set aside. */
    record Placed(long block, long offset, int type, long size) implements Outcome {}

    /** A failure, with a cause such as {@code heap-full}. */
    record Failed(String cause) implements Outcome {}
}
