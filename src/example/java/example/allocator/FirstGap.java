package example.allocator;

import io.heaptape.allocator.RangeAllocator;
import java.util.TreeMap;

/** Takes the first gap that fits. It keeps the end of each used range by its start, and an empty one ends the block. */
public final class FirstGap implements RangeAllocator {
    private final TreeMap<Long, Long> ends = new TreeMap<>();

    public FirstGap(long blockSize) {
        ends.put(blockSize, blockSize);
    }

    @Override
    public long allocate(long size, long alignment) {
        long offset = 0;
        for (var used : ends.entrySet()) {
            if (offset + size <= used.getKey()) {
                ends.put(offset, offset + size);
                return offset;
            }
            offset = (used.getValue() + alignment - 1) & -alignment;
        }
        return -1;
    }

    @Override
    public void free(long offset, long size) {
        ends.remove(offset);
    }
}
