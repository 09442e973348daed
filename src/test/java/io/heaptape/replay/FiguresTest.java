package io.heaptape.replay;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.device.Profiles;
import io.heaptape.device.files.DeviceJson;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Json;
import io.heaptape.internal.Sizes;
import io.heaptape.replay.measure.Metric;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Devices;
import io.heaptape.testing.Runs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FiguresTest {
    private static final String FRAGMENTED = """
            {'op':'allocate','id':1,'size':'40MiB'}
            {'op':'destroy','id':1}
            {'op':'allocate','id':2,'size':'20MiB'}
            {'op':'allocate','id':3,'size':'1MiB'}
            {'op':'destroy','id':2}
            {'op':'allocate','id':4,'size':'%s'}
            {'op':'release'}""";

    @TempDir
    Path folder;

    private Path device(long heap) {
        return Runs.write(
                folder.resolve("gpu.json"),
                Json.line(DeviceJson.write(Devices.single(heap, Devices.COHERENT, 1, 4096))));
    }

    @Test
    void theFloorIsWhatTheWorkloadNeedsAndARunThatFailsHasNoRatio() {
        Path trace = Runs.write(folder.resolve("t.csv"), "id,lower,upper,size\n0,0,2,21474836480\n1,0,2,1048576");
        Fields json = Cli.run("replay", trace, "--json").expect(1).json();
        assertThat(List.of(json.number("floorBytes"), json.number("peakLiveBytes")))
                .containsExactly(21475885056L, 1048576L);
        assertThat(Cli.run("info", trace, "--json").json().number("floorBytes")).isEqualTo(21475885056L);
        assertThat(Cli.run("compare", trace, "--allocator=tlsf", "--allocator=buddy")
                        .expect(1)
                        .out())
                .contains("20.0 GiB")
                .doesNotContainPattern("\\dx|%");
    }

    @Test
    void aFloorBeyondAnyNumberStaysAtTheLargest() {
        String two =
                "{'op':'allocate','id':1,'size':9223372036854775807}\n{'op':'allocate','id':2,'size':9223372036854775807}\n";
        assertThat(Runs.replay(two + "{'op':'allocate','id':3,'size':9}", "tlsf", Profiles.named("desktop"))
                        .get(Metric.FLOOR_BYTES))
                .isEqualTo(Long.MAX_VALUE);
    }

    @Test
    void lazilyAllocatedMemoryIsShownApart() {
        Path trace = Runs.write(folder.resolve("t.jsonl"), """
                {'op':'allocate','id':1,'size':'30MiB','kind':'optimal-image','preferred':['device-local','lazily-allocated']}
                {'op':'allocate','id':2,'size':'8MiB','kind':'optimal-image','preferred':['device-local']}""");
        Fields json = Cli.run("replay", trace, "--device", "mali-g78", "--json").json();
        assertThat(Stream.of("peakReservedBytes", "lazyBytes", "peakCommittedBytes")
                        .map(json::number))
                .containsExactly(38 * Sizes.MIB, 30 * Sizes.MIB, 8 * Sizes.MIB);
        for (String command : List.of("replay", "compare")) {
            assertThat(Cli.run(command, trace, "--device", "mali-g78").out()).contains("lazy", "30.0 MiB");
            assertThat(Cli.run(command, trace, "--device", "gtx1060").out()).doesNotContain("laz");
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "tlsf|45MiB|heap 0 is fragmented, with 1.0 MiB live, 63.0 MiB free and a largest gap of 24.0 MiB",
                "tlsf|64MiB|heap 0 is full, with 1.0 MiB live, 63.0 MiB free and a largest gap of 24.0 MiB",
                "tlsf:budget=48MiB|45MiB|heap 0 is fragmented, with 1.0 MiB live, 47.0 MiB free and a largest gap of 20.0 MiB",
                "tlsf:block=48MiB,max-blocks=1|45MiB|its pool in heap 0 is fragmented, with 1.0 MiB live, 47.0 MiB free and a largest gap of 27.0 MiB",
                "vma:block=48MiB,min-blocks=1|45MiB|heap 0 is fragmented, with 1.0 MiB live, 63.0 MiB free and a largest gap of 27.0 MiB",
                "vma|64MiB|heap 0 is full, with 1.0 MiB live, 63.0 MiB free and a largest gap of 62.0 MiB"
            })
    void everyOutputSaysFullOrFragmented(String allocator, String size, String why) throws IOException {
        Path trace = Runs.write(folder.resolve("t.jsonl"), FRAGMENTED.formatted(size));
        Path html = folder.resolve("t.html");
        for (String command : List.of("replay", "replay --json", "compare", "compare --csv", "compare --markdown")) {
            Object[] args = Stream.concat(
                            Stream.of(command.split(" ")),
                            Stream.of(
                                    trace,
                                    "--allocator",
                                    allocator,
                                    "--device",
                                    device(64 * Sizes.MIB),
                                    "--html",
                                    html))
                    .toArray();
            assertThat(Cli.run(args).expect(1).out()).contains(why);
            assertThat(Files.readString(html)).contains(why);
        }
    }

    @Test
    void aFailureFromFragmentationShrinksToOne() {
        Path trace = Runs.write(folder.resolve("t.jsonl"), FRAGMENTED.formatted("45MiB"));
        Path small = folder.resolve("small.jsonl");
        Cli.run("shrink", trace, "--allocator", "tlsf", "--device", device(64 * Sizes.MIB), "-o", small)
                .expect(0);
        assertThat(Cli.run("replay", small, "--json").expect(1).json().number("floorBytes"))
                .isEqualTo(46 * Sizes.MIB);
        Cli.run("replay", small, "--allocator", "passthrough").expect(0);
    }
}
