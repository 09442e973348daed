import static org.junit.jupiter.api.Assertions.assertEquals;

import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.Request;
import io.heaptape.device.Device;
import io.heaptape.device.Profiles;
import io.heaptape.device.simulated.SimulatedDevice;
import io.heaptape.record.Recorder;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RecordingTest {
    @Test
    void recordsATapeToItsEnd() throws IOException {
        Path tape = Path.of("target/engine.tape");
        try (Device device = new SimulatedDevice(Profiles.named("gtx1060"));
                Recorder allocator = Recorder.start(tape, device, Allocators.named("tlsf"))) {
            allocator.destroy(allocator.allocate(Request.builder(4096).build()));
        }
        // The last frame is the end marker: a head of 17 bytes, and 10 of payload.
        byte[] bytes = Files.readAllBytes(tape);
        assertEquals('E', bytes[bytes.length - 27]);
    }

    @Test
    void bringsOnlyLwjglAndProtobuf() {
        assertEquals(
                List.of("heaptape", "lwjgl", "lwjgl-vulkan", "protobuf-java"),
                Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
                        .map(entry -> new File(entry).getName())
                        .filter(name -> name.endsWith(".jar") && !name.matches("(junit|opentest4j|apiguardian)-.*"))
                        .map(name -> name.replaceFirst("-\\d.*", ""))
                        .sorted()
                        .toList());
    }
}
