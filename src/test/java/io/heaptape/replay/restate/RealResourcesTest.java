package io.heaptape.replay.restate;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Request;
import io.heaptape.device.Block;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.Kind;
import io.heaptape.device.MemoryFlags;
import io.heaptape.device.Profiles;
import io.heaptape.device.model.ForwardingDevice;
import io.heaptape.device.real.RealDevice;
import io.heaptape.device.simulated.SimulatedDevice;
import io.heaptape.replay.findings.Findings;
import java.util.function.Consumer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RealResourcesTest {
    /** A GPU that can create no resource. */
    private static final class Gpu extends ForwardingDevice implements RealDevice {
        Gpu(String profile) {
            super(new SimulatedDevice(Profiles.named(profile)));
        }

        @Override
        public Resource create(Kind kind, long usage, CreateInfo info, CreateInfo.ImageExtras extras) {
            return null;
        }

        @Override
        public void bind(Resource resource, Block block, long offset) {}

        @Override
        public void destroy(Resource resource) {}

        @Override
        public void onValidationError(Consumer<String> listener) {}
    }

    @ParameterizedTest
    @CsvSource({"adreno740,0x20,0x80,0x17f", "rx6800xt,0xc0,0x10,0x0f0f"})
    void memoryThatTakesADeviceFeatureGivesWayToPlainMemory(String profile, int flags, int typeBits, int plainTypes) {
        try (Gpu gpu = new Gpu(profile)) {
            assertThat(RealDevice.plainTypes(gpu.profile())).isEqualTo(plainTypes);
            Request recorded = Request.builder(64)
                    .required(flags | MemoryFlags.DEVICE_LOCAL)
                    .preferred(flags)
                    .typeBits(typeBits)
                    .build();
            assertThat(new RealResources(gpu, true, new Findings(() -> 0)).requirements(recorded))
                    .isEqualTo(Request.builder(64)
                            .required(MemoryFlags.DEVICE_LOCAL)
                            .build());
        }
    }
}
