package io.heaptape.explore;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Allocators;
import io.heaptape.importer.Traces;
import io.heaptape.internal.Fields;
import io.heaptape.internal.TomlFile;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.testing.Cli;
import io.heaptape.trace.Trace;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TuneTest {
    private static final String GAME = "traces/supertuxkart-lighthouse.tape";

    @TempDir
    Path folder;

    private Cli tune(Object... more) {
        return Cli.run(
                Stream.concat(Stream.of("tune", "-o", toml()), Stream.of(more)).toArray());
    }

    private Path toml() {
        return folder.resolve("tuned.toml");
    }

    private Fields replay(String trace) {
        return Cli.run("replay", trace, "--allocator", toml(), "--json")
                .expect(0)
                .json();
    }

    @Test
    void theGamesComeWithinTwelvePercentOfTheFloor() {
        double product = 1;
        for (String trace : List.of(GAME, "traces/warzone2100-skirmish.tape", "traces/zink-glmark2.tape")) {
            tune(trace, "--trials", 100).expect(0);
            Fields run = replay(trace);
            assertThat(run.number("deviceAllocations")).isLessThanOrEqualTo(64);
            product *= (double) run.number("peakReservedBytes") / run.number("peakLiveBytes");
        }
        assertThat(Math.cbrt(product)).isLessThanOrEqualTo(1.12);
    }

    @Test
    void theSearchIsTheSameOnAnyNumberOfThreadsAndKeepsToItsLimit() throws IOException {
        Cli one = tune(GAME, "--trials", 120, "--max-device-allocations", 8, "--threads", 1)
                .expect(0);
        String written = Files.readString(toml());
        assertThat(tune(GAME, "--trials", 120, "--max-device-allocations", 8, "--threads", 5))
                .isEqualTo(one);
        assertThat(toml()).hasContent(written);
        assertThat(replay(GAME).number("deviceAllocations")).isLessThanOrEqualTo(8);
    }

    @Test
    void theJavaApiLoadsTheFile() {
        tune(GAME, "--trials", 20).expect(0);
        try (Trace trace = Traces.open(Path.of(GAME))) {
            Result result = new Run(trace, Allocators.named(toml().toString()), DeviceChoice.RECORDED).run();
            assertThat(result.get(Metric.PEAK_RESERVED_BYTES))
                    .isEqualTo(replay(GAME).number("peakReservedBytes"));
        }
    }

    @Test
    void heldToVmaItPrintsTheValueThatItWrote() throws IOException {
        Cli run = tune("traces/vkcube.tape", "--vma").expect(0);
        Fields written = TomlFile.parse(Files.readString(toml()), "tuned");
        assertThat(written.text("allocator")).isEqualTo("vma");
        assertThat(run.out()).contains(".preferredLargeHeapBlockSize = " + written.number("block") + "\n");
    }

    @Test
    void aLimitThatNothingMeetsWritesNothing() {
        Cli run = tune(GAME, "--device", "gtx1060", "--trials", 20, "--max-device-allocations", 1)
                .expect(1);
        assertThat(run.out()).contains("None stays within 1 device allocation.");
        assertThat(toml()).doesNotExist();
    }
}
