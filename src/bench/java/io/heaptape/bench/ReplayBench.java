package io.heaptape.bench;

import io.heaptape.allocator.Allocators;
import io.heaptape.importer.Traces;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.trace.Header;
import io.heaptape.trace.tape.TapeWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** A whole replay from a file with {@code tlsf}: decoding, allocating, checking and measuring. */
@State(Scope.Thread)
public class ReplayBench {
    @Param({"churn", "small-10000", "small-100000"})
    public String workload;

    private Path file;
    private Run replay;

    @Setup
    public void setUp() throws IOException {
        file = Files.createTempFile("bench", ".tape");
        try (OutputStream out = Files.newOutputStream(file)) {
            Calls.trace(workload).copyTo(new TapeWriter("bench", out, Header.EMPTY));
        }
        replay = new Run(Traces.open(file), Allocators.named("tlsf"), DeviceChoice.RECORDED);
    }

    @Benchmark
    public Result replay() {
        return replay.run();
    }

    @TearDown
    public void tearDown() throws IOException {
        Files.delete(file);
    }
}
