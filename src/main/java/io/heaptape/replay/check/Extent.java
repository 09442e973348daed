package io.heaptape.replay.check;

import io.heaptape.device.Kind;

/**
 * An allocation's offset, end, kind and alignment, packed in three longs. {@link OffsetIndex} stores these inline, so
 * that checking a neighbour need not load its object. Instances are reused, since new ones would be most of a replay's
 * garbage.
 */
final class Extent {
    static final int LONGS = 3;

    private static final Kind[] KINDS = Kind.values();
    // The fields of the third long, from the lowest bit: row, kind, the alignment's logarithm, and extra.
    private static final int KIND = 24;
    private static final int ALIGNMENT = 26;
    private static final int EXTRA = 32;
    /** An extra of this or more is read from the allocation. */
    private static final long MOST_EXTRA = 0xffffffffL;

    /** False for the neighbour of an allocation that is the lowest or the highest in its block. */
    boolean exists;

    long offset;
    /** The end of the bytes that were asked for, or 0 if it does not exist. */
    long end;
    /** How many more were granted. */
    long extra;

    private long packed;

    @SuppressWarnings("EnumOrdinal") // It is only read back through KINDS.
    void set(LiveAllocation allocation) {
        exists = true;
        offset = allocation.offset;
        end = allocation.end;
        extra = allocation.extra();
        packed = Math.min(extra, MOST_EXTRA) << EXTRA
                | (long) Long.numberOfTrailingZeros(allocation.alignment) << ALIGNMENT
                | (long) allocation.kind.ordinal() << KIND;
    }

    void clear() {
        exists = false;
        end = 0;
    }

    void write(long[] to, int at, int row) {
        to[at] = offset;
        to[at + 1] = end;
        to[at + 2] = packed | row;
    }

    void read(long[] from, int at, OffsetIndex index) {
        exists = true;
        offset = from[at];
        end = from[at + 1];
        packed = from[at + 2];
        extra = packed >>> EXTRA < MOST_EXTRA
                ? packed >>> EXTRA
                : index.allocation(this).extra();
    }

    long alignment() {
        return 1L << (packed >> ALIGNMENT & 63);
    }

    Kind kind() {
        return KINDS[(int) (packed >> KIND & 3)];
    }

    /** Where the index keeps the allocation. */
    int row() {
        return (int) packed & (1 << KIND) - 1;
    }
}
