package io.heaptape.bench;

import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.Request;
import io.heaptape.device.Device;
import io.heaptape.device.Profiles;
import io.heaptape.device.simulated.SimulatedDevice;
import io.heaptape.record.Recorder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Threads;

/**
 * Bursts of calls to {@code tlsf} on one thread or two, with and without the recorder. A pause after each burst lets the
 * recorder's own thread catch up, as it does between an engine's frames, so the time is the engine's alone.
 */
@State(Scope.Benchmark)
public class RecorderBench {
    static final int BURST = 4096;

    private static final int LIVE = 64;

    @Param({"false", "true"})
    public boolean recorded;

    private final Request[] requests = Arrays.copyOf(Calls.of("churn").requests, BURST / 2);
    private Path file;
    private Allocator allocator;

    /** One thread's pause. */
    @State(Scope.Thread)
    public static class Engine {
        final Allocation[] live = new Allocation[LIVE];

        @TearDown(Level.Invocation)
        public void pause() {
            Bench.pause();
        }
    }

    @Setup
    public void setUp() throws IOException {
        file = Files.createTempFile("bench", ".tape");
        Device device = new SimulatedDevice(Profiles.named("desktop"));
        allocator = recorded
                ? Recorder.start(file, device, Allocators.named("tlsf"))
                : Allocators.named("tlsf").create(device);
    }

    @Benchmark
    public void oneThread(Engine engine) {
        for (int first = 0; first < requests.length; first += LIVE) {
            for (int i = 0; i < LIVE; i++) {
                engine.live[i] = allocator.allocate(requests[first + i]);
            }
            for (Allocation allocation : engine.live) {
                allocator.destroy(allocation);
            }
        }
    }

    @Benchmark
    @Threads(2)
    public void twoThreads(Engine engine) {
        oneThread(engine);
    }

    @TearDown
    public void tearDown() throws IOException {
        allocator.close();
        Files.delete(file);
    }
}
