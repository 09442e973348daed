package io.heaptape.device;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heaptape.device.files.DeviceJson;
import io.heaptape.internal.Json;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.testing.Needs;
import io.heaptape.testing.Runs;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DeviceFilesTest {
    private static final String TINY = """
            {'name':'tiny',
             'heaps':[{'size':268435456,'flags':['device-local']}],
             'types':[{'heap':0,'flags':['device-local','host-visible','host-coherent']}],
             'limits':{'bufferImageGranularity':1024,'nonCoherentAtomSize':64,'maxMemoryAllocationCount':4096}}
            """;

    @TempDir
    Path folder;

    @Test
    void readsADeviceFile() {
        assertThat(DeviceFiles.read(Runs.write(folder.resolve("d.json"), TINY)))
                .isEqualTo(new DeviceProfile(
                        "tiny",
                        List.of(new DeviceProfile.Heap(256 * Sizes.MIB, 1)),
                        List.of(new DeviceProfile.MemoryType(0, 7)),
                        new DeviceProfile.Limits(1024, 64, 4096, DeviceProfile.MAX_BYTES)));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '~',
            value = {
                "host-visible|host-visble|:3: \"flags\": unknown flag \"host-visble\"; did you mean \"host-visible\"?",
                "1024|1000|:4: bufferImageGranularity must be a power of two up to 2^50, not 1000",
                "'heap':0|'heap':1|:1: memory type 0 is in heap 1, but the device has 1 heap",
                "'limits'|'limit'|:4: unknown key \"limit\"; did you mean \"limits\"?",
                "268435456|-5|:2: \"size\" must be a whole number from 0 to 2^63 - 1, not -5"
            })
    void namesTheLineAndCause(String right, String wrong, String message) {
        Path file = Runs.write(folder.resolve("d.json"), TINY.replace(right, wrong));
        assertThatThrownBy(() -> DeviceFiles.read(file)).hasMessage(file + message);
    }

    @Test
    void everyBuiltInProfileSurvivesBeingSaved() {
        for (Profiles.Entry entry : Profiles.all()) {
            OutputFile.write(folder.resolve("d.json"), Json.pretty(DeviceJson.write(entry.profile())));
            assertThat(DeviceFiles.read(folder.resolve("d.json"))).isEqualTo(entry.profile());
        }
    }

    @Test
    void builtInProfilesHaveTheFiguresOfTheReportsTheyCredit() {
        List<Path> reports = DeviceChoice.filesIn(Needs.realInput("devices/gpuinfo"));
        List<Profiles.Entry> real = Profiles.all().stream()
                .filter(entry -> entry.source().contains("report"))
                .toList();
        assertThat(real).hasSize(13);
        for (Profiles.Entry entry : real) {
            String id = entry.source().replaceAll(".*report ", "");
            Path file = reports.stream()
                    .filter(report -> report.toString().endsWith("-" + id + ".json"))
                    .findFirst()
                    .orElseThrow();
            DeviceProfile report = DeviceFiles.read(file);
            assertThat(new DeviceProfile(entry.profile().name(), report.heaps(), report.types(), report.limits()))
                    .isEqualTo(entry.profile());
        }
    }
}
