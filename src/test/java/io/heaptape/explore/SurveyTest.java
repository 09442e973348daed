package io.heaptape.explore;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import example.allocator.BumpAllocator;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.cli.Main;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.files.DeviceJson;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Json;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.TextInput;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.measure.Observer;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.report.JsonReport;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Devices;
import io.heaptape.testing.Needs;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.EventList;
import io.heaptape.trace.Header;
import io.heaptape.trace.Trace;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SurveyTest {
    private static final String MAPS_100_BLOCKS = IntStream.rangeClosed(1, 100)
                    .mapToObj(id ->
                            "{'op':'allocate','id':%1$d,'size':'1MiB','dedicated':'required','hostAccess':'random'}\n{'op':'map','id':%1$d}\n"
                                    .formatted(id))
                    .collect(Collectors.joining())
            + "{'op':'release'}";

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"tlsf", "vma", "docs/examples/routes.toml"})
    void ourAllocatorsMapWithNoFile(String allocator) {
        Path tape = folder.resolve("t.tape");
        Cli.run("import", Runs.write(folder.resolve("t.jsonl"), MAPS_100_BLOCKS), "-o", tape)
                .expect(0);
        Fields json = Cli.java(
                        Path.of(""),
                        "-Djava.io.tmpdir=" + folder.resolve("missing"),
                        "-Dorg.lwjgl.system.SharedLibraryExtractPath=" + folder,
                        Main.class.getName(),
                        "replay",
                        tape,
                        "--allocator",
                        allocator,
                        "--json")
                .expect(0)
                .json();
        assertThat(List.of(json.number("deviceMaps"), json.number("warningCount")))
                .containsExactly(100L, 0L);
    }

    private static long mappedFiles() {
        return TextInput.read(Path.of("/proc/self/maps"))
                .lines()
                .filter(line -> line.contains("heaptape-") && line.contains(".memory"))
                .count();
    }

    @Test
    void nothingStaysMappedAfterTheRunOfAnotherAllocator() {
        Needs.skipUnless(Files.exists(Path.of("/proc/self/maps")), "seeing mappings takes Linux");
        long[] during = new long[1];
        Observer counter = new Observer() {
            @Override
            public void end() {
                during[0] = mappedFiles();
            }
        };
        assertThat(Runs.replay(MAPS_100_BLOCKS, new BumpAllocator.Provider(), Devices.withGranularity(1), counter)
                        .hasFinding())
                .isFalse();
        assertThat(mappedFiles()).isLessThanOrEqualTo(during[0] - 100);
    }

    /** Heaps and limits on both sides of what the workload takes. */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "tlsf",
                "tlsf:max-block=256KiB",
                "tlsf:dedicated=32KiB",
                "buddy",
                "pool:min-blocks=2",
                "passthrough",
                "tlsf:budget=3MiB"
            })
    void aSharedRunIsExactlyTheRunThatItStandsFor(String allocator) {
        List<Event> events = new ArrayList<>();
        Workload.churn(400, 7, 40, 3 * Sizes.MIB, events::add);
        Trace trace = new EventList("t", Header.EMPTY, events);
        Random random = new Random(5);
        AllocatorFactory factory = Runs.allocator(allocator);
        List<Run> plan = IntStream.range(0, 150)
                .mapToObj(i -> new DeviceProfile(
                        "gpu" + i,
                        List.of(
                                new DeviceProfile.Heap(random.nextLong(120 * Sizes.MIB), 1),
                                new DeviceProfile.Heap(random.nextLong(40 * Sizes.MIB), 0)),
                        List.of(new DeviceProfile.MemoryType(0, 1), new DeviceProfile.MemoryType(1, 6)),
                        new DeviceProfile.Limits(
                                1024, 64, 1 + random.nextInt(150), 1 + random.nextLong(20 * Sizes.MIB))))
                .map(profile -> new Run(trace, factory, new DeviceChoice.Simulated(profile)))
                .toList();
        SharedRuns shared = new SharedRuns(plan);
        Set<Findings> distinctRuns = new HashSet<>();
        for (Run replay : plan) {
            Result result = shared.run(replay);
            distinctRuns.add(result.violations());
            assertThat(JsonReport.replay(result)).isEqualTo(JsonReport.replay(replay.run()));
        }
        assertThat(distinctRuns.size()).isBetween(20, allocator.contains("budget") ? 150 : 140);
    }

    @Test
    void eachGpuThatDoesNotFitIsNamedWithItsFileAndTheReason() {
        for (int mebibytes : new int[] {20, 50, 200}) {
            Runs.write(
                    folder.resolve("gpus/" + mebibytes + ".json"),
                    Json.line(DeviceJson.write(Devices.single(mebibytes * Sizes.MIB, Devices.COHERENT, 1, 4096)))
                            .replace("test", "gpu" + mebibytes));
        }
        Path trace = Runs.write(folder.resolve("t.jsonl"), MAPS_100_BLOCKS);
        assertThat(Cli.run("compare", trace, "--device", folder.resolve("gpus"))
                        .expect(1)
                        .out())
                .contains(
                        "gpu20 (" + folder.resolve("gpus/20.json")
                                + "): event 41: heap-full: #21 (buffer, 1.0 MiB): heap 0 is full",
                        "gpu50 (")
                .doesNotContain("gpu200 (");
        assertThat(Cli.run("compare", trace, "--device", folder.resolve("gpus"), "--json")
                        .json()
                        .object("survey")
                        .objects("outcomes")
                        .get(1)
                        .objects("misfits"))
                .extracting(misfit -> misfit.text("gpu"), misfit -> misfit.text("rule"))
                .containsExactly(tuple("gpu20", "heap-full"), tuple("gpu50", "heap-full"));
    }
}
