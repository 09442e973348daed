package io.heaptape.replay.check;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Allocations with distinct offsets, in order. They sit in short sorted arrays, which for the sizes that occur are
 * several times faster than a tree, and still cheap to change when a block holds a million.
 */
final class OffsetIndex {
    private static final int LEAF = 64;

    private static final class Leaf {
        long[] offsets;
        LiveAllocation[] allocations;
        int size;

        Leaf(int capacity) {
            offsets = new long[capacity];
            allocations = new LiveAllocation[capacity];
        }
    }

    private Leaf[] leaves = {new Leaf(2)};
    /** For each leaf, an offset above all in the leaves before it and at or below all of its own. */
    private long[] bounds = {Long.MIN_VALUE};

    private int leafCount = 1;
    // Where the last seek ended: at the first allocation at or above its offset, or at the end of a leaf.
    private int leaf;
    private int slot;

    /** Finds the place of an offset, for the methods below. */
    void seek(long offset) {
        int found = Arrays.binarySearch(bounds, 0, leafCount, offset);
        leaf = found >= 0 ? found : -found - 2;
        found = Arrays.binarySearch(leaves[leaf].offsets, 0, leaves[leaf].size, offset);
        slot = found >= 0 ? found : -found - 1;
    }

    /** The last allocation below the offset. */
    @Nullable
    LiveAllocation below() {
        if (slot > 0) {
            return leaves[leaf].allocations[slot - 1];
        }
        return leaf == 0 ? null : leaves[leaf - 1].allocations[leaves[leaf - 1].size - 1];
    }

    /** The first allocation at or above the offset. */
    @Nullable
    LiveAllocation above() {
        if (slot < leaves[leaf].size) {
            return leaves[leaf].allocations[slot];
        }
        return leaf + 1 == leafCount ? null : leaves[leaf + 1].allocations[0];
    }

    /** Adds an allocation at the offset. */
    void insert(LiveAllocation allocation) {
        if (leaves[leaf].size == LEAF) {
            split();
            seek(allocation.offset);
        }
        Leaf target = leaves[leaf];
        if (target.size == target.offsets.length) {
            target.offsets = Arrays.copyOf(target.offsets, 2 * target.size);
            target.allocations = Arrays.copyOf(target.allocations, 2 * target.size);
        }
        System.arraycopy(target.offsets, slot, target.offsets, slot + 1, target.size - slot);
        System.arraycopy(target.allocations, slot, target.allocations, slot + 1, target.size - slot);
        target.offsets[slot] = allocation.offset;
        target.allocations[slot] = allocation;
        target.size++;
    }

    private void split() {
        Leaf lower = leaves[leaf];
        Leaf upper = new Leaf(LEAF);
        upper.size = LEAF / 2;
        lower.size = LEAF / 2;
        System.arraycopy(lower.offsets, lower.size, upper.offsets, 0, upper.size);
        System.arraycopy(lower.allocations, lower.size, upper.allocations, 0, upper.size);
        if (leafCount == leaves.length) {
            leaves = Arrays.copyOf(leaves, 2 * leafCount);
            bounds = Arrays.copyOf(bounds, 2 * leafCount);
        }
        System.arraycopy(leaves, leaf + 1, leaves, leaf + 2, leafCount - leaf - 1);
        System.arraycopy(bounds, leaf + 1, bounds, leaf + 2, leafCount - leaf - 1);
        leaves[leaf + 1] = upper;
        bounds[leaf + 1] = upper.offsets[0];
        leafCount++;
    }

    /** Removes the allocation at the offset. Its neighbours are then below and above. */
    void remove() {
        Leaf target = leaves[leaf];
        long offset = target.offsets[slot];
        target.size--;
        System.arraycopy(target.offsets, slot + 1, target.offsets, slot, target.size - slot);
        System.arraycopy(target.allocations, slot + 1, target.allocations, slot, target.size - slot);
        if (target.size == 0 && leafCount > 1) {
            leafCount--;
            System.arraycopy(leaves, leaf + 1, leaves, leaf, leafCount - leaf);
            System.arraycopy(bounds, leaf + 1, bounds, leaf, leafCount - leaf);
            bounds[0] = Long.MIN_VALUE;
            seek(offset);
        }
    }

    List<LiveAllocation> toList() {
        List<LiveAllocation> all = new ArrayList<>();
        for (int i = 0; i < leafCount; i++) {
            all.addAll(Arrays.asList(leaves[i].allocations).subList(0, leaves[i].size));
        }
        return all;
    }
}
