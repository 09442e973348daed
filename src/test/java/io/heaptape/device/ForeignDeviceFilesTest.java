package io.heaptape.device;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.heaptape.internal.Sizes;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Devices;
import io.heaptape.testing.Needs;
import io.heaptape.testing.Runs;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ForeignDeviceFilesTest {
    private static final String GPU = """
            GPU0:
            VkPhysicalDeviceProperties:
            \tdeviceName     = Some GPU (rev 2)
            \tmaxMemoryAllocationCount = 4096
            \tbufferImageGranularity   = 0x00000400
            \tnonCoherentAtomSize      = 0x00000040
            VkPhysicalDeviceMemoryProperties:
            memoryHeaps: count = 1
            \tmemoryHeaps[0]:
            \t\tsize   = 1073741824 (0x40000000) (1.00 GiB)
            \t\tflags: count = 1
            \t\t\tMEMORY_HEAP_DEVICE_LOCAL_BIT
            memoryTypes: count = 1
            \tmemoryTypes[0]:
            \t\theapIndex     = 0
            \t\tpropertyFlags = 0x0007: count = 3
            """;

    @TempDir
    Path folder;

    @Test
    void vulkaninfoFromPowerShellWithTwoGpus() throws IOException {
        String text = "\ufeff" + (GPU + GPU.replace("GPU0", "GPU1").replace("Some", "Other")).replace("\n", "\r\n");
        Path file = Files.writeString(folder.resolve("info.txt"), text, StandardCharsets.UTF_16LE);
        DeviceProfile expected = Devices.single(Sizes.GIB, 7, 1024, 4096);
        assertThat(DeviceFiles.readAll(file))
                .extracting(DeviceProfile::name, DeviceProfile::heaps, DeviceProfile::types, DeviceProfile::limits)
                .containsExactly(
                        tuple("Some GPU (rev 2)", expected.heaps(), expected.types(), expected.limits()),
                        tuple("Other GPU (rev 2)", expected.heaps(), expected.types(), expected.limits()));
        assertThat(Cli.run("replay", "traces/vkcube.tape", "--device", file).refusal())
                .contains("stands for 2 devices", "FILE#0");
        assertThat(Cli.run("replay", "traces/vkcube.tape", "--device", file + "#1", "--json")
                        .json()
                        .text("device"))
                .isEqualTo("Other GPU (rev 2)");
    }

    @Test
    void aSummaryIsRefusedWithTheReason() {
        Path file = Runs.write(folder.resolve("info.txt"), "Devices:\nGPU0:\n\tdeviceName = x\n");
        assertThatThrownBy(() -> DeviceFiles.read(file))
                .hasMessageContaining("info.txt:2: ")
                .hasMessageContaining("without --summary");
    }

    @Test
    void readsRealVulkaninfoText() {
        DeviceProfile nvidia = DeviceFiles.read(Needs.realInput("devices/vulkaninfo/rtx2080ti-1.2.131.txt"));
        assertThat(nvidia.name()).isEqualTo("GeForce RTX 2080 Ti");
        assertThat(nvidia.heaps())
                .containsExactly(new DeviceProfile.Heap(11811160064L, 1), new DeviceProfile.Heap(25216204800L, 0));
        assertThat(nvidia.types()).hasSize(11);
        assertThat(nvidia.limits()).isEqualTo(new DeviceProfile.Limits(1024, 64, 4294967295L, 0xffe00000L));
        DeviceProfile apple = DeviceFiles.read(Needs.realInput("devices/vulkaninfo/apple-m3max-1.3.296.txt"));
        assertThat(apple.types()).extracting(DeviceProfile.MemoryType::flags).containsExactly(1, 15, 17);
        assertThat(apple.limits()).isEqualTo(new DeviceProfile.Limits(16, 16, 1073741824, 0x9b8520000L));
    }

    @Test
    void everyRealReportReplaysAGameOrIsRefusedForLackOfMemoryTypes() {
        assertThat(DeviceChoice.filesIn(Needs.realInput("devices/gpuinfo")))
                .hasSize(20)
                .allSatisfy(report -> {
                    Cli run = Cli.run(
                            "compare",
                            "traces/supertuxkart-lighthouse.tape",
                            "--device",
                            report,
                            "--allocator",
                            "tlsf",
                            "--allocator",
                            "vma");
                    if (report.toString().contains("odd-no-memory-types")) {
                        assertThat(run.refusal()).endsWith("the device has no memory types");
                    } else {
                        run.expect(0);
                    }
                });
    }

    @Test
    void vulkaninfoFromAWebPageOrAColouredLog() throws IOException {
        String copied = GPU.replace(' ', '\u00a0').replace("\n", "\u001b[0m\n\u001b[1;32m");
        assertThat(DeviceFiles.read(Files.writeString(folder.resolve("copied.txt"), copied)))
                .isEqualTo(DeviceFiles.read(Files.writeString(folder.resolve("clean.txt"), GPU)));
    }
}
