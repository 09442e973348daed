package io.heaptape.trace;

import io.heaptape.internal.Internal;

/** What became of a request. */
@Internal
public sealed interface Outcome {
    /** A placement, with the size that was set aside. */
    record Placed(long block, long offset, int type, long size) implements Outcome {}

    /** A failure, with a cause such as {@code heap-full}. */
    record Failed(String cause) implements Outcome {}
}
