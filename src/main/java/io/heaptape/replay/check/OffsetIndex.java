package io.heaptape.replay.check;

import com.carrotsearch.hppc.IntStack;
import io.heaptape.device.Kind;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Allocations with distinct offsets, in order. They sit in short sorted arrays, which for the sizes that occur are
 * several times faster than a tree, and still cheap to change when a block holds a million.
 *
 * <p>A leaf is one array of longs: its count, then its offsets, then two longs for each. Those are its end, and the rest
 * of its {@link Extent} packed together. So a change touches a few neighbouring cache lines, and moves no references.
 */
final class OffsetIndex {
    private static final int LEAF = 32;
    private static final Kind[] KINDS = Kind.values();

    // The packed fields, from the lowest bit: row, kind, the alignment's logarithm, and extra.
    private static final int KIND = 24;
    private static final int ALIGNMENT = 26;
    private static final int EXTRA = 32;
    /** An extra of this or more is read from the allocation. */
    private static final long MOST_EXTRA = 0xffffffffL;

    private long[][] leaves = {leaf(1)};
    /** For each leaf but the first, an offset above all in the leaves before it and at or below all of its own. */
    private long[] bounds = {0};

    private int leafCount = 1;

    private @Nullable LiveAllocation[] rows = new LiveAllocation[1];
    private int rowsUsed;
    private final IntStack spareRows = new IntStack(0);

    // Where the last seek ended: at the first allocation at or above its offset, or at the end of a leaf.
    private int leaf;
    private int slot;

    private static long[] leaf(int capacity) {
        return new long[1 + 3 * capacity];
    }

    private static int count(long[] leaf) {
        return (int) leaf[0];
    }

    private static int capacity(long[] leaf) {
        return leaf.length / 3;
    }

    /** Where the two longs of a slot are. */
    private static int details(long[] leaf, int slot) {
        return 1 + capacity(leaf) + 2 * slot;
    }

    private static void copy(long[] from, int first, long[] to, int at, int count) {
        System.arraycopy(from, 1 + first, to, 1 + at, count);
        System.arraycopy(from, details(from, first), to, details(to, at), 2 * count);
    }

    /** Finds the place of an offset within the block, for the methods below. It has no branch that depends on the offset, which none could predict. */
    void seek(long offset) {
        int found = 0;
        for (int left = leafCount; left > 1; left -= left / 2) {
            found += left / 2 & (int) ((bounds[found + left / 2] - offset - 1) >> 63);
        }
        long[] target = leaves[found];
        int lower = 0;
        for (int i = count(target); i > 0; i--) {
            lower += (int) ((target[i] - offset) >>> 63);
        }
        leaf = found;
        slot = lower;
    }

    /** The last allocation below the offset. */
    Extent below() {
        if (slot > 0) {
            return extent(leaves[leaf], slot - 1);
        }
        return leaf == 0 ? Extent.NONE : extent(leaves[leaf - 1], count(leaves[leaf - 1]) - 1);
    }

    /** The first allocation at or above the offset. */
    Extent above() {
        if (slot < count(leaves[leaf])) {
            return extent(leaves[leaf], slot);
        }
        return leaf + 1 == leafCount ? Extent.NONE : extent(leaves[leaf + 1], 0);
    }

    private Extent extent(long[] in, int at) {
        long packed = in[details(in, at) + 1];
        int row = row(packed);
        long extra = packed >>> EXTRA;
        return new Extent(
                in[1 + at],
                in[details(in, at)],
                extra < MOST_EXTRA ? extra : Extent.of(allocation(row)).extra(),
                1L << (packed >> ALIGNMENT & 63),
                KINDS[(int) (packed >> KIND & 3)],
                row);
    }

    private static int row(long packed) {
        return (int) packed & (1 << KIND) - 1;
    }

    LiveAllocation allocation(Extent extent) {
        return allocation(extent.row());
    }

    private LiveAllocation allocation(int row) {
        return Objects.requireNonNull(rows[row]);
    }

    /** Adds an allocation at the offset. */
    @SuppressWarnings("EnumOrdinal") // It is only read back through KINDS.
    void insert(LiveAllocation allocation) {
        Extent extent = Extent.of(allocation);
        if (count(leaves[leaf]) == capacity(leaves[leaf])) {
            makeRoom();
            seek(allocation.offset);
        }
        int row = spareRows.isEmpty() ? rowsUsed++ : spareRows.pop();
        if (row == rows.length) {
            rows = Arrays.copyOf(rows, 2 * row);
        }
        rows[row] = allocation;
        long[] target = leaves[leaf];
        copy(target, slot, target, slot + 1, count(target) - slot);
        target[0]++;
        target[1 + slot] = extent.offset();
        target[details(target, slot)] = extent.end();
        target[details(target, slot) + 1] = Math.min(extent.extra(), MOST_EXTRA) << EXTRA
                | (long) Long.numberOfTrailingZeros(extent.alignment()) << ALIGNMENT
                | (long) extent.kind().ordinal() << KIND
                | row;
    }

    /** Doubles a full leaf that is small, and splits any other. */
    private void makeRoom() {
        long[] full = leaves[leaf];
        if (count(full) < LEAF) {
            leaves[leaf] = leaf(2 * count(full));
            copy(full, 0, leaves[leaf], 0, count(full));
            leaves[leaf][0] = count(full);
            return;
        }
        long[] upper = leaf(LEAF);
        copy(full, LEAF / 2, upper, 0, LEAF / 2);
        upper[0] = LEAF / 2;
        full[0] = LEAF / 2;
        if (leafCount == leaves.length) {
            leaves = Arrays.copyOf(leaves, 2 * leafCount);
            bounds = Arrays.copyOf(bounds, 2 * leafCount);
        }
        System.arraycopy(leaves, leaf + 1, leaves, leaf + 2, leafCount - leaf - 1);
        System.arraycopy(bounds, leaf + 1, bounds, leaf + 2, leafCount - leaf - 1);
        leaves[leaf + 1] = upper;
        bounds[leaf + 1] = upper[1];
        leafCount++;
    }

    /** Removes the allocation at the offset. Its neighbours are then below and above. */
    void remove() {
        long[] target = leaves[leaf];
        long offset = target[1 + slot];
        int row = row(target[details(target, slot) + 1]);
        rows[row] = null;
        spareRows.push(row);
        target[0]--;
        copy(target, slot + 1, target, slot, count(target) - slot);
        if (count(target) == 0 && leafCount > 1) {
            leafCount--;
            System.arraycopy(leaves, leaf + 1, leaves, leaf, leafCount - leaf);
            System.arraycopy(bounds, leaf + 1, bounds, leaf, leafCount - leaf);
            seek(offset);
        }
    }

    List<LiveAllocation> toList() {
        List<LiveAllocation> all = new ArrayList<>();
        for (int i = 0; i < leafCount; i++) {
            for (int at = 0; at < count(leaves[i]); at++) {
                all.add(allocation(row(leaves[i][details(leaves[i], at) + 1])));
            }
        }
        return all;
    }
}
