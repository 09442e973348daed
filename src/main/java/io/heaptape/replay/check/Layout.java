package io.heaptape.replay.check;

import com.carrotsearch.hppc.LongObjectHashMap;
import io.heaptape.device.Block;
import io.heaptape.device.DeviceProfile;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The live blocks and allocations of a run, and what they add up to. */
public final class Layout {
    /** Hears of each change, after it is made. */
    public interface Listener {
        default void blockAdded(LiveBlock block) {}

        default void blockRemoved(LiveBlock block) {}

        default void placed(LiveAllocation allocation) {}

        default void removed(LiveAllocation allocation) {}
    }

    private final LongObjectHashMap<LiveBlock> blocks = new LongObjectHashMap<>();
    private final Usage total = new Usage();
    private final Usage[] heaps;
    private final Extent changing = new Extent();
    private Listener[] listeners = {};

    public Layout(DeviceProfile profile) {
        heaps = Stream.generate(Usage::new).limit(profile.heaps().size()).toArray(Usage[]::new);
    }

    /** Replaces the listeners. */
    public void listen(List<? extends Listener> newListeners) {
        listeners = newListeners.toArray(new Listener[0]);
    }

    public Usage total() {
        return total;
    }

    public Usage heap(int index) {
        return heaps[index];
    }

    /** The live blocks, oldest first. */
    public List<LiveBlock> blocks() {
        List<LiveBlock> all = new ArrayList<>();
        for (var entry : blocks) {
            all.add(entry.value);
        }
        all.sort(Comparator.comparingLong(live -> live.block.id()));
        return all;
    }

    public List<LiveAllocation> allocations() {
        return blocks().stream().flatMap(block -> block.allocations().stream()).toList();
    }

    /** The live block that the device gave out as this one, if there is one. */
    @Nullable
    LiveBlock find(Block block) {
        LiveBlock live = blocks.get(block.id());
        return live != null && live.block.equals(block) ? live : null;
    }

    void add(LiveBlock block) {
        blocks.put(block.block.id(), block);
        change(block, 0, block.block.size(), 1, 0, 0);
        for (Listener listener : listeners) {
            listener.blockAdded(block);
        }
    }

    void remove(LiveBlock block) {
        blocks.remove(block.block.id());
        change(block, 0, -block.block.size(), -1, -block.padding, -block.top);
        block.freed = true;
        block.mapping = null;
        for (Listener listener : listeners) {
            listener.blockRemoved(block);
        }
    }

    /** Adds an allocation whose offset was just sought in its block's index, unless it is a stray. */
    void add(LiveAllocation allocation, boolean stray) {
        LiveBlock block = allocation.block;
        if (stray) {
            if (allocation.isPlaced()) {
                block.strays.add(allocation);
            }
            change(block, bytes(allocation), 0, 0, 0, 0);
        } else {
            account(allocation, 1);
            block.index.insert(allocation, changing);
        }
        for (Listener listener : listeners) {
            listener.placed(allocation);
        }
    }

    /** Takes out an allocation that is about to be destroyed. */
    public void remove(LiveAllocation allocation) {
        LiveBlock block = allocation.block;
        block.mappedAllocations -= allocation.maps > 0 ? 1 : 0;
        allocation.maps = 0;
        if (!allocation.isPlaced() || (!block.strays.isEmpty() && block.strays.remove(allocation))) {
            change(block, -bytes(allocation), 0, 0, 0, 0);
        } else {
            block.index.remove(allocation.offset);
            account(allocation, -1);
        }
        for (Listener listener : listeners) {
            listener.removed(allocation);
        }
    }

    /** Takes out every allocation at once, as a run ends. Only the blocks' figures stay right. */
    public void forgetAllocations() {
        for (var entry : blocks) {
            entry.value.index = new OffsetIndex();
            entry.value.strays.clear();
            entry.value.mappedAllocations = 0;
        }
    }

    private void account(LiveAllocation allocation, int sign) {
        LiveBlock block = allocation.block;
        long padding = block.padding;
        long top = block.top;
        changing.set(allocation);
        if (!block.freed) {
            block.account(changing, sign);
        }
        change(block, sign * bytes(allocation), 0, 0, block.padding - padding, block.top - top);
    }

    /** Capped, so that a broken allocator which grants absurd requests cannot make a sum wrap around. */
    private static long bytes(LiveAllocation allocation) {
        return Math.min(allocation.end - allocation.offset, DeviceProfile.MAX_BYTES);
    }

    private void change(LiveBlock block, long live, long reserved, long count, long padding, long spanned) {
        change(total, live, reserved, count, padding, spanned);
        change(heaps[block.heap], live, reserved, count, padding, spanned);
    }

    private static void change(Usage usage, long live, long reserved, long count, long padding, long spanned) {
        usage.live += live;
        usage.reserved += reserved;
        usage.blocks += count;
        usage.padding += padding;
        usage.spanned += spanned;
    }
}
