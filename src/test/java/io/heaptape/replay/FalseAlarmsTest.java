package io.heaptape.replay;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.device.DeviceProfile;
import io.heaptape.device.files.DeviceJson;
import io.heaptape.internal.Json;
import io.heaptape.internal.TextInput;
import io.heaptape.replay.measure.Result;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Devices;
import io.heaptape.testing.Runs;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FalseAlarmsTest {
    private static final DeviceProfile NON_COHERENT = Devices.single(10_000, Devices.NON_COHERENT, 64, 4096);
    private static final String NEIGHBOURS = """
            {'op':'block-allocate','block':1,'type':0,'size':4096}
            {'op':'allocate','id':1,'size':32,'block':1,'offset':0}
            """;

    @TempDir
    Path folder;

    @Test
    void anOvercommittedHeapIsAWarning() {
        Result result = Runs.replay(
                NEIGHBOURS + "{'op':'block-allocate','block':2,'type':0,'size':6000}\n{'op':'release'}",
                "recorded",
                NON_COHERENT);
        assertThat(result.hasFinding()).isFalse();
        assertThat(Runs.rules(result.warnings())).containsExactly("overcommit");
    }

    @ParameterizedTest
    @CsvSource({
        "bind,0",
        "bind map1,1",
        "bind map2,1",
        "map1 bind,1",
        "bind map1 map2 unmap1 map1,1",
        "map1 unmap1 bind,0"
    })
    void aSharedAtomCountsOnceOneOfTheTwoIsMapped(String steps, int violations) {
        String rest = steps.replaceAll("(\\w+)(\\d)", "{'op':'$1','id':$2}")
                .replace("bind", "{'op':'allocate','id':2,'size':32,'block':1,'offset':32}")
                .replace(' ', '\n');
        assertThat(Runs.rules(
                        Runs.replay(NEIGHBOURS + rest, "recorded", NON_COHERENT).violations()))
                .isEqualTo(Collections.nCopies(violations, "atom-size"));
    }

    private Path captured() {
        return Runs.write(
                folder.resolve("t.jsonl"),
                "{'op':'header','device':" + Json.line(DeviceJson.write(NON_COHERENT)) + "}\n" + NEIGHBOURS
                        + "{'op':'allocate','id':2,'size':32,'kind':'optimal-image','block':1,'offset':64}\n{'op':'release'}");
    }

    private Path device(long heap, long granularity, long count) {
        return Runs.write(
                folder.resolve("gpus/other.json"),
                Json.line(DeviceJson.write(Devices.single(heap, Devices.NON_COHERENT, granularity, count)))
                        .replace("test", "other"));
    }

    @ParameterizedTest
    @CsvSource({
        "10000,64,4096,other",
        "20000,64,4096,other",
        "10000,1024,4096,test",
        "10000,64,1,test",
        "4000,64,4096,test"
    })
    void recordedRunsOnlyWhereTheLimitsAreThoseOfTheCapture(long heap, long granularity, long count, String ranOn) {
        Path file = device(heap, granularity, count);
        for (Path device : List.of(file, file.getParent())) {
            assertThat(Cli.run("compare", captured(), "--allocator", "recorded", "--device", device, "--json")
                            .expect(0)
                            .json()
                            .objects("results"))
                    .extracting(result -> result.text("device"))
                    .containsExactly(ranOn);
        }
    }

    @ParameterizedTest
    @CsvSource({"1,other", "1024,test"})
    void aGoldenFileOfRecordedOnOtherLimitsStaysIfItKeptToThem(long granularity, String ranOn) {
        captured();
        device(10_000, granularity, 4096);
        Cli.run(
                        "approve",
                        Runs.write(
                                folder.resolve("suite.toml"),
                                "[[case]]\ntraces=['t.jsonl']\nallocators=['recorded']\ndevices=['gpus/other.json']"))
                .expect(0);
        assertThat(TextInput.read(folder.resolve("t/recorded.other.approved.txt")))
                .contains("device     " + ranOn + ",");
    }

    @Test
    void goldenTextKeepsItsOwnWarnings() {
        Runs.write(
                folder.resolve("t.jsonl"),
                "{'op':'allocate','id':1,'size':1}\n{'op':'allocate','id':2,'size':1}\n{'op':'end','running':true,'remarks':['x']}");
        Cli.run("approve", Runs.write(folder.resolve("suite.toml"), "[[case]]\ntraces=['t.jsonl']"))
                .expect(0);
        assertThat(TextInput.read(folder.resolve("t/tlsf.recorded.approved.txt"))
                        .lines()
                        .filter(line -> line.contains("warning:"))
                        .map(line -> line.replace(" ", "")))
                .containsExactly("warning:leak2");
    }
}
