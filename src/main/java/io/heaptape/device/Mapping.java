package io.heaptape.device;

import java.nio.ByteBuffer;

/** A mapped block. A block can be larger than a {@link ByteBuffer}, so it is reached a range at a time. */
@FunctionalInterface
public interface Mapping {
    /** A direct buffer, in native byte order, over a range of the block. It is good until the block is unmapped. */
    ByteBuffer range(long offset, int size);
}
