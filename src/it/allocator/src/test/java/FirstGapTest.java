import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import example.allocator.FirstGap;
import io.heaptape.HeaptapeException;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Allocators;
import io.heaptape.golden.GoldenTests;
import io.heaptape.replay.Replay;
import io.heaptape.replay.TraceFile;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class FirstGapTest {
    private static final Path GAME = Path.of(System.getProperty("traces"), "supertuxkart-lighthouse.tape");
    private static final AllocatorFactory MINE = Allocators.ofRanges("first-gap", FirstGap::new);

    @Test
    void keepsTheRulesAndWastesLittle() {
        Replay replay = Replay.run(GAME, MINE, "gtx1060");
        assertFalse(replay.hasFinding(), replay::toString);
        assertTrue(replay.peakReservedBytes() < 1.3 * replay.floorBytes(), replay::toString);
    }

    @Test
    void placesAsApproved() {
        GoldenTests.verify(Path.of("golden/lifetimes.csv"), MINE, "gtx1060");
    }

    @Test
    void reservesLessThanVma() {
        Replay vma = Replay.run(GAME, Allocators.named("vma"), "steam-deck");
        assertTrue(Replay.run(GAME, MINE, "steam-deck").peakReservedBytes() < vma.peakReservedBytes());
    }

    @Test
    void worksOnARealDevice() {
        try {
            Replay replay = Replay.run(GAME, MINE, "vulkan");
            assertFalse(replay.hasFinding(), replay::toString);
        } catch (HeaptapeException e) {
            assumeTrue(System.getenv("CI") != null, e.getMessage());
            throw e;
        }
    }

    @Test
    void theTraceHasFrames() {
        try (TraceFile trace = TraceFile.open(GAME)) {
            assertEquals(
                    221,
                    trace.events().filter(event -> event.op().equals("frame")).count());
        }
    }
}
