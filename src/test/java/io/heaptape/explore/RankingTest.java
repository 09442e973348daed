package io.heaptape.explore;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.device.files.DeviceJson;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Json;
import io.heaptape.internal.Sizes;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Devices;
import io.heaptape.testing.Drivers;
import io.heaptape.testing.Runs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RankingTest {
    private static final String GAME = "traces/supertuxkart-lighthouse.tape";

    @TempDir
    Path folder;

    private static Cli compare(String words) {
        return Cli.run((Object[]) ("compare " + GAME + " --device steam-deck " + words).split(" ", -1))
                .expect(0);
    }

    @ParameterizedTest
    @CsvSource({
        "'',tlsf buddy* vma passthrough",
        "--call-cost=0,passthrough tlsf buddy* vma",
        "--call-cost=8MiB,vma tlsf buddy* passthrough"
    })
    void deviceAllocationsWeighBesideReservedBytes(String option, String order) {
        Fields json = compare(
                        ("--allocator=passthrough --allocator=vma --allocator=buddy --allocator=tlsf --json " + option)
                                .strip())
                .json();
        assertThat(json.objects("results"))
                .extracting(result -> result.text("allocator") + (result.flag("dominated") ? "*" : ""))
                .containsExactly(order.split(" "));
        assertThat(order).startsWith(json.text("winner"));
    }

    @Test
    void theVerdictAndTheReportStateBothFigures() throws IOException {
        Path html = folder.resolve("r.html");
        String verdict =
                "Winner: tlsf, at 1.16x the floor and 16% more than passthrough. It makes 31 device allocations, against 912.";
        assertThat(compare("--allocator=passthrough --allocator=tlsf --allocator=buddy --html=" + html)
                        .out())
                .contains(verdict)
                .containsPattern("(?m)^buddy .* dominated$");
        assertThat(Files.readString(html)).contains(verdict, "\"dominated\":true");
    }

    @Test
    void oneAllocatorAloneWinsNothing() {
        assertThat(compare("--allocator=tlsf").out())
                .doesNotContain("Winner")
                .contains("tlsf reserves 1.16x the floor, with 31 device allocations");
        assertThat(compare("--allocator=tlsf --json").json().has("winner")).isFalse();
    }

    @Test
    void aWinOverVmaIsSetAgainstItsBestBlockSize() {
        assertThat(compare("--allocator=vma --allocator=tlsf").out())
                .contains(
                        "At its best block size, vma:block=6MiB reserves 1.12x the floor, with 19 device allocations, which costs less than tlsf.");
    }

    @Test
    void aRunThatFailsDominatesNothingAndRecordedDoesNotWinWhereItDidNotRun() {
        Path tiny = Runs.write(
                folder.resolve("tiny.json"),
                Json.line(DeviceJson.write(Devices.single(Sizes.MIB, Devices.COHERENT, 1, 4096))));
        assertThat(Cli.run("compare", GAME, "--device", tiny).expect(1).out()).contains("No winner");
        assertThat(Cli.run("compare", GAME, "--allocator=tlsf", "--allocator=tlsf:budget=1MiB")
                        .expect(1)
                        .out())
                .doesNotContain("dominated");
    }

    @Test
    void devicesOfOneNameAreToldApart() {
        assertThat(Drivers.heaptape(
                                "lavapipe",
                                "compare",
                                "traces/vkcube.tape",
                                "--device",
                                "recorded",
                                "--device",
                                "vulkan")
                        .expect(0)
                        .out()
                        .lines()
                        .filter(line -> line.startsWith("On ")))
                .hasSize(2)
                .doesNotHaveDuplicates();
        String gpu = Json.line(DeviceJson.write(Devices.withGranularity(1)));
        Path a = Runs.write(folder.resolve("a/gpu.json"), gpu);
        Path b = Runs.write(folder.resolve("b/gpu.json"), gpu);
        assertThat(Cli.run("compare", GAME, "--device", a, "--device", b).out())
                .contains("On test, simulated (--device " + a + "):", "On test, simulated (--device " + b + "):");
    }

    private long tunedAllocations(String callCost) {
        Path trace = Runs.write(
                folder.resolve("t.jsonl"),
                IntStream.range(0, 34)
                        .mapToObj(id -> "{'op':'allocate','id':" + id + ",'size':"
                                + (id == 0 ? 4 * Sizes.GIB : 2 * Sizes.MIB + 4096L * id) + "}\n")
                        .collect(Collectors.joining()));
        Path toml = folder.resolve("tuned.toml");
        assertThat(Cli.run("tune", trace, "--trials", 100, "--call-cost", callCost, "-o", toml)
                        .expect(0)
                        .out())
                .containsPattern("\\(\\*\\): 1.00x");
        return Cli.run("replay", trace, "--allocator", toml, "--json").json().number("deviceAllocations");
    }

    @Test
    void tuneRanksAlike() {
        assertThat(List.of(tunedAllocations("256KiB"), tunedAllocations("0"))).containsExactly(4L, 34L);
    }

    @Test
    void tuneSaysWhyNothingWorkedAndWhatToTry() {
        Path trace = Runs.write(folder.resolve("t.jsonl"), "{'op':'allocate','id':1,'size':'20GiB'}");
        assertThat(Cli.run("tune", trace, "--trials", 5, "-o", folder.resolve("t.toml"))
                        .expect(1)
                        .out())
                .contains("too-large", "The workload needs 20.0 GiB", "--device", "--trials");
    }
}
