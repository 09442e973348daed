package io.heaptape.explain;

import io.heaptape.device.DeviceProfile;
import io.heaptape.replay.check.Layout;
import java.util.List;
import java.util.stream.IntStream;

/** How full a heap is at one moment. */
public record HeapUse(int heap, long size, long live, long reserved) {
    static List<HeapUse> of(DeviceProfile device, Layout layout) {
        return IntStream.range(0, device.heaps().size())
                .mapToObj(heap -> new HeapUse(
                        heap,
                        device.heaps().get(heap).size(),
                        layout.heap(heap).live(),
                        layout.heap(heap).reserved()))
                .toList();
    }

    /** Whether its size is known. That of a trace which names no device is not. */
    public boolean isBounded() {
        return size < DeviceProfile.MAX_BYTES;
    }

    /** The bytes that no block has taken. */
    public long free() {
        return Math.max(0, size - reserved);
    }
}
