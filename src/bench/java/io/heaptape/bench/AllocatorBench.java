package io.heaptape.bench;

import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.vma.BareVma;
import io.heaptape.device.simulated.SimulatedDevice;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** A workload's calls, to {@code tlsf}, {@code adaptive} and bare VMA. Each allocator lives on from one pass to the next. */
@State(Scope.Thread)
public class AllocatorBench {
    @Param("churn")
    public String workload;

    private Calls calls;
    private Allocator tlsf;
    private Allocator adaptive;
    private Allocation[] allocations;
    private BareVma vma;
    private long[] handles;

    @Setup
    public void setUp() {
        calls = Calls.of(workload);
        tlsf = Allocators.named("tlsf").create(new SimulatedDevice(calls.device));
        adaptive = Allocators.named("adaptive").create(new SimulatedDevice(calls.device));
        vma = new BareVma(new SimulatedDevice(calls.device));
        allocations = new Allocation[calls.slotCount];
        handles = new long[calls.slotCount];
    }

    @Benchmark
    public void tlsf() {
        calls.play(tlsf, allocations);
    }

    @Benchmark
    public void adaptive() {
        calls.play(adaptive, allocations);
    }

    @Benchmark
    public void bareVma() {
        for (int i = 0; i < calls.slots.length; i++) {
            if (calls.sizes[i] != 0) {
                handles[calls.slots[i]] = vma.allocate(calls.sizes[i], calls.alignments[i]);
            } else {
                vma.free(handles[calls.slots[i]]);
            }
        }
    }

    @TearDown
    public void tearDown() {
        vma.close();
    }
}
