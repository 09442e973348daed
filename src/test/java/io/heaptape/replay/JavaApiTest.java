package io.heaptape.replay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import example.allocator.FirstGap;
import io.heaptape.HeaptapeException;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.RangeAllocator;
import io.heaptape.device.Profiles;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Json;
import io.heaptape.replay.measure.Metric;
import io.heaptape.testing.Cli;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JavaApiTest {
    private static final Path GAME = Path.of("traces/supertuxkart-lighthouse.tape");

    @TempDir
    Path folder;

    @Test
    void aReplayHasEveryFigureThatTheCommandPrints() {
        Replay replay = Replay.run(GAME, Allocators.named("tlsf"), "gtx1060");
        Fields printed = Cli.run("replay", GAME, "--device", "gtx1060", "--json")
                .expect(0)
                .json();
        for (Metric metric : Metric.values()) {
            assertThat(replay.figure(metric.key())).as(metric.key()).isEqualTo(printed.number(metric.key()));
        }
        assertThat(List.of(replay.floorBytes(), replay.peakReservedBytes(), replay.deviceAllocations()))
                .containsExactly(printed.number("floorBytes"), printed.number("peakReservedBytes"), 31L);
        assertThat(replay.hasFinding()).isFalse();
        assertThat(replay.toString()).contains("with tlsf on gtx1060", "84.7 MiB");
        assertThatThrownBy(() -> replay.figure("holBytes")).hasMessageContaining("did you mean \"holeBytes\"");
    }

    @Test
    void theEnginesOwnPlacementsCanBeReplayed() {
        assertThat(Replay.run(GAME, Replay.RECORDED, "recorded").deviceAllocations())
                .isEqualTo(6);
    }

    @Test
    void findingsHaveTheirRuleAndEvent() throws IOException {
        Path trace = Files.writeString(folder.resolve("t.jsonl"), """
            {"op":"allocate","id":1,"size":100}
            {"op":"allocate","id":2,"size":100}
            {"op":"allocate","id":3,"size":"1TiB"}
            {"op":"destroy","id":1}
            """);
        RangeAllocator alwaysZero = new RangeAllocator() {
            @Override
            public long allocate(long size, long alignment) {
                return 0;
            }

            @Override
            public void free(long offset, long size) {}
        };
        Replay replay = Replay.run(trace, Allocators.ofRanges("zero", size -> alwaysZero), Profiles.named("gtx1060"));
        assertThat(replay.violations())
                .map(found -> found.rule() + " " + found.event())
                .containsExactly("overlap 2");
        assertThat(replay.failures())
                .map(found -> found.rule() + " " + found.event())
                .containsExactly("too-large 3");
        assertThat(replay.warnings())
                .map(found -> found.rule() + " " + found.event())
                .containsExactly("leak 2");
        assertThat(replay.hasFinding()).isTrue();
        assertThat(replay.toString()).contains("event 2: overlap");
    }

    @Test
    void badInputNamesItsPlace() {
        assertThatThrownBy(() -> Replay.run(folder.resolve("none.tape"), Replay.RECORDED, "recorded"))
                .isInstanceOf(HeaptapeException.class)
                .hasMessageContaining("none.tape");
        assertThatThrownBy(() -> Replay.run(GAME, Replay.RECORDED, "gtx1061"))
                .isInstanceOf(HeaptapeException.class)
                .hasMessageContaining("gtx1060");
    }

    @Test
    void aTraceStreamsWhatDumpPrints() {
        List<String> dumped = Cli.run("dump", GAME).expect(0).out().lines().toList();
        try (TraceFile trace = TraceFile.open(GAME)) {
            assertThat(Json.line(trace.header())).isEqualTo(dumped.get(0));
            assertThat(trace.device().orElseThrow().name()).startsWith("llvmpipe");
            assertThat(trace.events().map(event -> Json.line(event.values())))
                    .containsExactlyElementsOf(dumped.subList(1, dumped.size()));
            assertThat(trace.events().filter(event -> event.op().equals("allocate")))
                    .hasSize(912)
                    .allMatch(event ->
                            event.values().get("size").equals(event.request().size()));
            assertThat(trace.events()
                            .flatMap(event -> event.values().values().stream())
                            .filter(Number.class::isInstance))
                    .allMatch(Long.class::isInstance);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"gtx1060", "gtx660ti", "steam-deck", "recorded"})
    void aRangeAllocatorNeedKnowNothingOfKindsOrAtoms(String device) {
        Path trace = folder.resolve("adversarial.tape");
        Cli.run("generate", "adversarial", "--events", 5000, "-o", trace).expect(0);
        for (Path each : List.of(trace, GAME)) {
            Replay replay = Replay.run(each, Allocators.ofRanges("mine", FirstGap::new), device);
            assertThat(replay.hasFinding()).as("%s", replay).isFalse();
        }
    }

    @Test
    void aRangeAllocatorTakesTheOptionsOfBlocks() {
        AllocatorFactory mine = Allocators.ofRanges("mine", FirstGap::new);
        Replay replay = Replay.run(GAME, mine.withOptions(Map.of("block", "256MiB")), "recorded");
        assertThat(replay.peakReservedBytes()).isEqualTo(256L << 20);
        assertThatThrownBy(() -> mine.withOptions(Map.of("blok", "1MiB")))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining("\"block\"");
    }

    @Test
    void aRangeAllocatorThatFindsNoRoomInANewBlockIsToldOfTheOption() {
        Replay replay = Replay.run(GAME, Allocators.ofRanges("tiny", size -> new FirstGap(0)), "recorded");
        assertThat(replay.failures().get(0).message()).contains("no room even in a new block");
        assertThat(replay.figure("peakBlocks")).isLessThan(3);
    }
}
