package io.heaptape.allocator.vma;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.Request;
import io.heaptape.cli.Main;
import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.model.ForwardingDevice;
import io.heaptape.device.simulated.SimulatedDevice;
import io.heaptape.internal.Fields;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Devices;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.Outcome;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class VmaTest {
    private static final Path OLD_NATIVES =
            Path.of("target/test-libs/lwjgl-vma-3.4.1-natives.jar").toAbsolutePath();

    @TempDir
    Path folder;

    private Cli granularityBug(Map<String, String> environment, Object... more) {
        List<Object> args = new ArrayList<>(List.of(
                Main.class.getName(), "replay", "docs/examples/granularity.jsonl", "--allocator", "vma", "--json"));
        args.addAll(List.of(more));
        return Cli.process(Path.of(""), environment, Cli.javaCommand(args.toArray()));
    }

    @Test
    void theVmaOfLwjgl341PutsAnImageInABuffersPage() {
        Fields run =
                granularityBug(Map.of(), "--vma-library", OLD_NATIVES).expect(1).json();
        assertThat(run.text("allocatorVersion")).isEqualTo("VMA of LWJGL 3.4.1");
        assertThat(run.objects("violations")).singleElement().satisfies(violation -> {
            assertThat(violation.text("rule")).isEqualTo("granularity");
            assertThat(violation.text("message")).startsWith("#4 (optimal-image, 256 B) at offset 1024 ");
        });
    }

    @Test
    void thatOf343DoesNotAndNeedsNoVulkanDriver() {
        Path recorded = folder.resolve("run.tape");
        Fields run = granularityBug(
                        Map.of("JDK_JAVA_OPTIONS", "-Dorg.lwjgl.vulkan.libname=missing"), "--record", recorded)
                .expect(0)
                .json();
        assertThat(run.text("allocatorVersion")).isEqualTo("VMA of LWJGL 3.4.3");
        assertThat(Runs.only(Event.Allocate.class, Runs.events(recorded)).get(3).outcome())
                .isEqualTo(new Outcome.Placed(1, 2048, 0, 256));
    }

    @Test
    void aFileThatIsNoLibraryIsRefused() {
        Cli run = granularityBug(Map.of(), "--vma-library", "pom.xml").expect(2);
        assertThat(run.err())
                .contains("heaptape: pom.xml: is not an lwjgl-vma library for this system")
                .doesNotContain("\tat ");
    }

    @Test
    void anExceptionInACallbackIsThrownOnceVmaHasReturned() {
        AtomicBoolean broken = new AtomicBoolean(true);
        Device device = new ForwardingDevice(new SimulatedDevice(Devices.withGranularity(1))) {
            @Override
            public Block allocate(int type, long size, Dedication dedication) {
                if (broken.get()) {
                    throw new AssertionError("from below");
                }
                return super.allocate(type, size, dedication);
            }
        };
        Allocator vma = Allocators.named("vma").create(device);
        assertThatThrownBy(() -> vma.allocate(Request.builder(1).build()))
                .isInstanceOf(AssertionError.class)
                .hasMessage("from below");
        broken.set(false);
        Allocation allocation = vma.allocate(Request.builder(1).build());
        assertThat(vma.shutdown()).containsExactly(allocation);
    }
}
