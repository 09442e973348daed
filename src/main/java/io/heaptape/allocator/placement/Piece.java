package io.heaptape.allocator.placement;

import io.heaptape.device.Kind;

/**
 * A slot, with what its neighbours need to know of it.
 *
 * @param used the bytes that the resource covers, which may be fewer than the slot's size
 */
record Piece(Range range, long offset, long size, long used, Kind kind) implements Slot {
    long end() {
        return offset + used;
    }
}
