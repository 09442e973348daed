package io.heaptape.device;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.cli.Main;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Needs;
import io.heaptape.testing.Runs;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OddReportsTest {
    @TempDir
    Path folder;

    private Path report(String heapFlags, long granularity, long count) {
        return Runs.write(folder.resolve("gpus/gpu.json"), """
                {'memory':{'memoryHeaps':[{'flags':%s,'size':'0x40000000'}],'memoryTypes':[{'heapIndex':0,'propertyFlags':7}]},
                 'properties':{'deviceName':'gpu','limits':{'bufferImageGranularity':%d,'nonCoherentAtomSize':1,'maxMemoryAllocationCount':%d}}}""".formatted(heapFlags, granularity, count));
    }

    @ParameterizedTest
    @CsvSource(
            quoteCharacter = '~',
            value = {
                "1,1,0,:2: maxMemoryAllocationCount is 0",
                "1,0,4096,:2: bufferImageGranularity is 0",
                "-858993460,1,4096,:1: the heap's flags are unknown",
                "'unknown',1,4096,:1: the heap's flags are unknown",
                "257,1,4096,:1: the heap flags 0x100 are unknown"
            })
    void whatCannotBeIsReplacedWithAWarning(String heapFlags, long granularity, long count, String warning) {
        Path file = report(heapFlags, granularity, count);
        DeviceProfile profile = DeviceFiles.read(file);
        assertThat(profile.limits()).isEqualTo(new DeviceProfile.Limits(1, 1, 4096, DeviceProfile.MAX_BYTES));
        assertThat(profile.heaps().get(0).deviceLocal()).isTrue();
        assertThat(List.of(
                        Cli.run("devices", file),
                        Cli.run("replay", "traces/vkcube.tape", "--device", file),
                        Cli.run("compare", "traces/vkcube.tape", "--device", file.getParent())))
                .allSatisfy(run -> assertThat(run.expect(0).err()).contains(file + warning));
    }

    @Test
    void theJsonOfVulkaninfoGetsAdvice() {
        Path file = Runs.write(
                folder.resolve("p.json"),
                "{'$schema':'https://schema.khronos.org/vulkan/profiles-0.8-latest.json','capabilities':{},'profiles':{}}");
        assertThat(Cli.run("devices", file).refusal()).contains("save the whole output of vulkaninfo");
    }

    @Test
    void aDriverWithNoMemoryTypesIsRefusedInOneLine() {
        List<Path> radv = FilePaths.matching(Path.of("/usr/share/vulkan/icd.d"), "radeon_icd*.json", "");
        Needs.installed(!radv.isEmpty(), "RADV");
        Cli run = Cli.process(
                Path.of(""),
                Map.of("VK_ICD_FILENAMES", radv.get(0).toString(), "RADV_FORCE_FAMILY", "navi21"),
                Cli.javaCommand(Main.class.getName(), "replay", "traces/vkcube.tape", "--device", "vulkan"));
        Needs.skipUnless(!run.err().contains("no Vulkan 1.1 driver"), "this RADV has no null device");
        assertThat(run.refusal()).endsWith("the device has no memory types");
    }
}
