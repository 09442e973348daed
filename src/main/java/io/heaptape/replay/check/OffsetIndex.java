package io.heaptape.replay.check;

import com.carrotsearch.hppc.IntStack;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Allocations with distinct offsets, in order. They sit in short sorted arrays, which for the sizes that occur are
 * several times faster than a tree, and still cheap to change when a block holds a million.
 *
 * <p>A leaf is one array of longs: how many of them are in use, and then its {@link Extent}s. So a change touches a few
 * neighbouring cache lines, and moves no references.
 */
final class OffsetIndex {
    private static final int LEAF = 20;
    private static final int STEP = Extent.LONGS;

    /** The last allocation below the offset that was sought. */
    final Extent below = new Extent();
    /** The first allocation at or above it. */
    final Extent above = new Extent();

    private long[][] leaves = {leaf(1)};
    /** For each leaf but the first, an offset above all in the leaves before it and at or below all of its own. */
    private long[] bounds = {0};

    private int leafCount = 1;
    private @Nullable LiveAllocation[] rows = new LiveAllocation[1];
    private int rowsUsed;
    private final IntStack spareRows = new IntStack(0);

    // Where the last seek ended: at the first extent at or above its offset, or at the end of a leaf.
    private int leaf;
    private int at;

    private static long[] leaf(int capacity) {
        long[] empty = new long[1 + STEP * capacity];
        empty[0] = 1;
        return empty;
    }

    private static int end(long[] leaf) {
        return (int) leaf[0];
    }

    /** It has no branch that depends on the offset, which no processor could predict. */
    private void find(long offset) {
        int found = 0;
        for (int left = leafCount; left > 1; left -= left / 2) {
            found += left / 2 & (int) ((bounds[found + left / 2] - offset - 1) >> 63);
        }
        leaf = found;
        long[] target = leaves[leaf];
        int lower = 0;
        for (int i = end(target) - STEP; i > 0; i -= STEP) {
            lower += (int) ((target[i] - offset) >>> 63);
        }
        at = 1 + STEP * lower;
    }

    /** Finds the place of an offset within the block, and its neighbours. */
    void seek(long offset) {
        find(offset);
        readNeighbours();
    }

    private void readNeighbours() {
        if (at > 1) {
            below.read(leaves[leaf], at - STEP, this);
        } else if (leaf > 0) {
            below.read(leaves[leaf - 1], end(leaves[leaf - 1]) - STEP, this);
        } else {
            below.clear();
        }
        if (at < end(leaves[leaf])) {
            above.read(leaves[leaf], at, this);
        } else if (leaf + 1 < leafCount) {
            above.read(leaves[leaf + 1], 1, this);
        } else {
            above.clear();
        }
    }

    LiveAllocation allocation(Extent extent) {
        return Objects.requireNonNull(rows[extent.row()]);
    }

    /** Adds an allocation at the offset that was sought. */
    void insert(LiveAllocation allocation, Extent extent) {
        if (end(leaves[leaf]) == leaves[leaf].length) {
            makeRoom();
            find(allocation.offset);
        }
        int row = spareRows.isEmpty() ? rowsUsed++ : spareRows.pop();
        if (row == rows.length) {
            rows = Arrays.copyOf(rows, 2 * row);
        }
        rows[row] = allocation;
        long[] target = leaves[leaf];
        System.arraycopy(target, at, target, at + STEP, end(target) - at);
        target[0] += STEP;
        extent.write(target, at, row);
    }

    /** Doubles a full leaf that is small, and splits any other. */
    private void makeRoom() {
        long[] full = leaves[leaf];
        int count = full.length / STEP;
        if (count < LEAF) {
            leaves[leaf] = Arrays.copyOf(full, 1 + STEP * Math.min(LEAF, 2 * count));
            return;
        }
        long[] upper = leaf(LEAF);
        int half = STEP * LEAF / 2;
        System.arraycopy(full, 1 + half, upper, 1, half);
        upper[0] = 1L + half;
        full[0] = 1L + half;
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

    /** Removes the allocation at an offset. Its neighbours are then below and above. */
    void remove(long offset) {
        find(offset);
        long[] target = leaves[leaf];
        above.read(target, at, this);
        rows[above.row()] = null;
        spareRows.push(above.row());
        target[0] -= STEP;
        System.arraycopy(target, at + STEP, target, at, end(target) - at);
        if (end(target) == 1 && leafCount > 1) {
            leafCount--;
            System.arraycopy(leaves, leaf + 1, leaves, leaf, leafCount - leaf);
            System.arraycopy(bounds, leaf + 1, bounds, leaf, leafCount - leaf);
            find(offset);
        }
        readNeighbours();
    }

    List<LiveAllocation> toList() {
        List<LiveAllocation> all = new ArrayList<>();
        Extent each = new Extent();
        for (int i = 0; i < leafCount; i++) {
            for (int place = 1; place < end(leaves[i]); place += STEP) {
                each.read(leaves[i], place, this);
                all.add(allocation(each));
            }
        }
        return all;
    }
}
