package io.heaptape.record.agent;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Request;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Sizes;
import io.heaptape.record.raw.Gaps;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Drivers;
import io.heaptape.testing.Needs;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.lwjgl.demo.vulkan.Demo;

class SharingEngineIT {
    @TempDir
    Path folder;

    private Path tape() {
        return folder.resolve("game.tape");
    }

    private Cli record(String way, String part) {
        Needs.installed(way.equals("agent") || Files.exists(Path.of("/usr/bin/gfxrecon-convert")), "gfxrecon-convert");
        return Engines.run(Engines.recorded(
                        tape(), Engines.plain("3.4.3", SharingEngine.class.getName(), part), "--with", way))
                .expect(0);
    }

    private Fields info() {
        return Cli.run("info", tape(), "--json").expect(0).json();
    }

    private List<String> rules(String key) {
        return info().objects(key).stream().map(finding -> finding.text("rule")).toList();
    }

    @ParameterizedTest
    @ValueSource(strings = {"agent", "layer"})
    void aLargeImageOverASmallOneIsOneAllocation(String way) {
        record(way, "small-first");
        assertThat(Stream.of("allocations", "floorBytes", "violationCount", "warningCount")
                        .map(info()::number))
                .containsExactly(1L, 16 * Sizes.MIB, 0L, 0L);
    }

    @ParameterizedTest
    @CsvSource({"agent,dedicated", "layer,dedicated", "agent,vma-dedicated", "layer,vma-dedicated"})
    void aStrangerInADedicatedBlockIsAViolation(String way, String part) {
        record(way, part);
        assertThat(rules("violations")).containsExactly("not-dedicated");
    }

    @Test
    void memoryOfNoSizeIsAGapThatRecordPrints() {
        assertThat(record("agent", "unsized").err()).contains("gap: " + Gaps.UNSIZED, "1 allocation");
        assertThat(info().number("deviceAllocations")).isEqualTo(1);
    }

    @Test
    void hostAccessInACustomPoolIsAsTheEngineSaid() {
        record("agent", "pool");
        assertThat(Runs.only(Event.Allocate.class, Runs.events(tape())))
                .extracting(event -> event.request().hostAccess())
                .containsExactly(Request.HostAccess.SEQUENTIAL_WRITE);
        assertThat(Cli.run(
                                "compare",
                                tape(),
                                "--device=gtx1060",
                                "--allocator=tlsf",
                                "--allocator=vma",
                                "--allocator=recorded")
                        .expect(0)
                        .err())
                .isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"agent", "layer"})
    void twoInstancesOnOneGpuAreOneTrace(String way) {
        assertThat(record(way, "two-instances").err()).contains("game.tape: 6 allocations");
    }

    @Test
    void theGapsOfACaptureWithNoAllocationSayWhy() {
        assertThat(Engines.run(Engines.recorded(
                                tape(),
                                Engines.plain("3.4.3", SharingEngine.class.getName(), "unasked"),
                                "--with",
                                "layer"))
                        .expect(2)
                        .err())
                .contains("gap: resources whose size the program never asked for", "nothing was recorded");
    }

    @Test
    void instancesThatFollowEachOtherAreKeptOrTheirLossIsNamed() {
        assertThat(record("layer", "one-after-another").err())
                .satisfiesAnyOf(
                        err -> assertThat(err)
                                .contains("game.tape: 3 allocations", "game.2.tape: 2 allocations")
                                .doesNotContain("wrote over"),
                        err -> assertThat(err).contains("wrote over"));
    }

    @Test
    @Timeout(120)
    void afterASignalOnlyWhatOutlivedItsDeviceIsALeak() throws Exception {
        List<String> command = Engines.plain("3.4.3", SharingEngine.class.getName(), "forever");
        command.add(1, "-javaagent:" + Engines.AGENT + "=" + tape());
        ProcessBuilder builder = new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.DISCARD);
        builder.environment().putAll(Drivers.environment("lavapipe"));
        Process engine = builder.start();
        try {
            assertThat(engine.inputReader().readLine()).isEqualTo("allocated");
        } finally {
            engine.destroy();
            engine.waitFor();
        }
        assertThat(rules("warnings")).containsExactly("leak", "live-at-stop");
    }

    @Test
    void aProgramInAPackageBelowLwjglsHasCallSites() {
        Engines.run(Engines.recorded(tape(), Engines.plain("3.4.3", Demo.class.getName()), "--call-sites"))
                .expect(0);
        assertThat(Runs.only(Event.Allocate.class, Runs.events(tape())))
                .singleElement()
                .extracting(event -> event.request().site())
                .asString()
                .startsWith("org.lwjgl.demo.vulkan.Demo.main(Demo.java:");
    }
}
