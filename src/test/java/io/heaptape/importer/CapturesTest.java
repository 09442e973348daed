package io.heaptape.importer;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.internal.Fields;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Needs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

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

    /** Released tapes stay as they are. A row names what an import now says instead, and in how many events. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        warzone2100-skirmish.jsonl.gz | 0 | '' | ''
        supertuxkart-lighthouse.jsonl.gz | 20 | "preferred":["device-local"] | "unwanted":["device-local"]
        zink-glmark2.jsonl.gz | 0 | '' | ''
        vkcube.jsonl | 0 | '' | ''
        """)
    void theCommittedTapeIsWhatTheImporterMakes(String name, int changes, String was, String is, @TempDir Path folder)
            throws IOException {
        Path capture = Needs.realInput("captures/" + name);
        List<String> now = lines(capture, folder);
        List<String> released = lines(Path.of("traces", FilePaths.stem(capture) + ".tape"), folder);
        assertThat(now).hasSameSizeAs(released);
        assertThat(IntStream.range(1, now.size()).filter(i -> !now.get(i).equals(released.get(i))))
                .hasSize(changes)
                .allSatisfy(
                        i -> assertThat(now.get(i)).isEqualTo(released.get(i).replace(was, is)));
    }

    @Test
    void theMemoryThatFfmpegImportsNowTakesABlockFromEveryAllocator() {
        Fields run = Cli.run("replay", Needs.realInput("captures/ffmpeg-scale.jsonl.gz"), "--json")
                .expect(0)
                .json();
        assertThat(Stream.of("allocations", "aliases", "peakLiveBytes").map(run::number))
                .containsExactly(162L, 0L, 2109440L);
        assertThat(run.number("deviceAllocations")).isGreaterThan(150);
    }

    /** Of the header and the events. */
    private static List<String> lines(Path trace, Path folder) throws IOException {
        Cli.run("import", trace, "-o", folder.resolve("t.jsonl")).expect(0);
        return Files.readAllLines(folder.resolve("t.jsonl")).stream()
                .filter(line -> !line.startsWith("{\"op\":\"end\""))
                .toList();
    }
}
