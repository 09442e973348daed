package io.heaptape.bench;

import io.heaptape.allocator.placement.Pages;
import io.heaptape.allocator.placement.Placement;
import io.heaptape.allocator.placement.Range;
import io.heaptape.allocator.placement.Slot;
import io.heaptape.allocator.placement.spans.Tlsf;
import io.heaptape.device.Kind;
import io.heaptape.internal.Sizes;
import java.nio.LongBuffer;
import org.lwjgl.PointerBuffer;
import org.lwjgl.system.MemoryUtil;
import org.lwjgl.util.vma.Vma;
import org.lwjgl.util.vma.VmaVirtualAllocationCreateInfo;
import org.lwjgl.util.vma.VmaVirtualBlockCreateInfo;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** The churn workload in one range of 8 GiB: the TLSF placement, and a VMA virtual block. */
@State(Scope.Thread)
public class PlacementBench {
    private record Whole(long id, long size) implements Range {}

    private static final long SIZE = 8 * Sizes.GIB;

    private final Calls calls = Calls.of("churn");
    private final Slot[] slots = new Slot[calls.slotCount];
    private final long[] handles = new long[calls.slotCount];
    private final Placement tlsf = new Tlsf(new Pages(1));
    private final VmaVirtualAllocationCreateInfo wanted = VmaVirtualAllocationCreateInfo.calloc();
    private final PointerBuffer out = MemoryUtil.memAllocPointer(1);
    private final LongBuffer offset = MemoryUtil.memAllocLong(1);
    private long block;

    @Setup
    public void setUp() {
        tlsf.add(new Whole(1, SIZE));
        Vma.vmaCreateVirtualBlock(VmaVirtualBlockCreateInfo.calloc().size(SIZE), out);
        block = out.get(0);
    }

    @Benchmark
    public void placement() {
        for (int i = 0; i < calls.slots.length; i++) {
            if (calls.sizes[i] != 0) {
                slots[calls.slots[i]] = tlsf.place(calls.sizes[i], calls.alignments[i], Kind.BUFFER, false);
            } else {
                tlsf.free(slots[calls.slots[i]]);
            }
        }
    }

    @Benchmark
    public void virtualBlock() {
        for (int i = 0; i < calls.slots.length; i++) {
            if (calls.sizes[i] == 0) {
                Vma.vmaVirtualFree(block, handles[calls.slots[i]]);
            } else if (Vma.vmaVirtualAllocate(
                            block, wanted.size(calls.sizes[i]).alignment(calls.alignments[i]), out, offset)
                    == 0) {
                handles[calls.slots[i]] = out.get(0);
            } else {
                throw new IllegalStateException("VMA has no room");
            }
        }
    }
}
