package io.heaptape.importer;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.internal.Fields;
import io.heaptape.internal.FilePaths;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Needs;
import io.heaptape.testing.Runs;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The five captures in traces/, against figures from a separate reader. */
class CapturesTest {
    @ParameterizedTest
    @CsvSource({
        "warzone2100-skirmish,4226,0,167868212,238567424,6,85,0",
        "supertuxkart-lighthouse,912,0,76332552,117316752,6,221,0",
        "zink-glmark2,3542,93,31791176,53654016,35,4619,1",
        "ffmpeg-scale,162,0,2109440,2109440,162,0,0",
        "vkcube,5,0,777792,777792,5,30,0"
    })
    void infoAndRecordedGiveTheKnownFigures(
            String name,
            long allocations,
            long aliases,
            long live,
            long reserved,
            long blocks,
            long frames,
            long liveAtEnd) {
        String tape = "traces/" + name + ".tape";
        Fields replay = Cli.run("replay", tape, "--allocator", "recorded", "--json")
                .expect(0)
                .json();
        assertThat(replay.objects("violations")).isEmpty();
        for (Fields json :
                List.of(replay, Cli.run("info", tape, "--json").expect(0).json())) {
            assertThat(Stream.of(
                                    "allocations",
                                    "aliases",
                                    "peakLiveBytes",
                                    "peakReservedBytes",
                                    "deviceAllocations",
                                    "frames",
                                    "liveAtEnd",
                                    "warningCount")
                            .map(json::number))
                    .containsExactly(allocations, aliases, live, reserved, blocks, frames, liveAtEnd, liveAtEnd);
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "warzone2100-skirmish.jsonl.gz",
                "supertuxkart-lighthouse.jsonl.gz",
                "zink-glmark2.jsonl.gz",
                "ffmpeg-scale.jsonl.gz",
                "vkcube.jsonl"
            })
    void theCommittedTapeIsWhatTheImporterMakes(String name) {
        Path capture = Needs.realInput("captures/" + name);
        assertThat(Runs.events(capture).equals(Runs.events(Path.of("traces", FilePaths.stem(capture) + ".tape"))))
                .isTrue();
    }
}
