package io.heaptape.explore;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Allocators;
import io.heaptape.cli.Main;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.EventList;
import io.heaptape.trace.Header;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ShrinkTest {
    @TempDir
    Path folder;

    private Path generate(String workload, int events) {
        Path file = folder.resolve(workload + ".tape");
        Cli.run("generate", workload, "--events", events, "-o", file).expect(0);
        return file;
    }

    @Test
    void theGranularityBugOfAnOldVmaShrinksToAFewEvents() {
        Path library = Path.of("target/test-libs/lwjgl-vma-3.4.1-natives.jar").toAbsolutePath();
        Path small = folder.resolve("bug.jsonl");
        Cli run = Cli.java(
                        folder,
                        Main.class.getName(),
                        "shrink",
                        generate("adversarial", 100_000),
                        "--allocator",
                        "vma",
                        "--vma-library",
                        library,
                        "-o",
                        small)
                .expect(0);
        assertThat(run.out()).contains("Shrank 100000 events", "granularity");
        assertThat(Runs.events(small)).hasSizeLessThanOrEqualTo(10);
        assertThat(Cli.java(
                                folder,
                                Main.class.getName(),
                                "replay",
                                small,
                                "--allocator",
                                "vma",
                                "--vma-library",
                                library)
                        .expect(1)
                        .out())
                .contains("granularity");
    }

    @ParameterizedTest
    @CsvSource({"churn,8MiB", "transients,8MiB", "streaming,8MiB", "adversarial,64KiB"})
    void noAllocationCanBeRemovedFromTheResult(String workload, String block) {
        String allocator = "tlsf:max-blocks=1,block=" + block;
        Path small = folder.resolve("small.tape");
        Cli.run("shrink", generate(workload, 3000), "--allocator", allocator, "-o", small)
                .expect(0);
        List<Event> events = Runs.events(small);
        Result whole = replay(events, allocator);
        String cause = Runs.rules(whole.failures()).get(0);
        assertThat(Runs.rules(whole.warnings())).isSubsetOf("leak");
        for (Event.Allocate gone : Runs.only(Event.Allocate.class, events)) {
            List<Event> rest = events.stream()
                    .filter(event ->
                            !event.equals(gone) && !(event instanceof Event.Drop drop && drop.id() == gone.id()))
                    .toList();
            assertThat(Runs.rules(replay(rest, allocator).failures())).doesNotContain(cause);
        }
    }

    private static Result replay(List<Event> events, String allocator) {
        return new Run(new EventList("", Header.EMPTY, events), Allocators.named(allocator), DeviceChoice.RECORDED)
                .run();
    }

    @Test
    void aTraceThatDoesNotFailIsRefused() {
        Path out = folder.resolve("out.tape");
        assertThat(Cli.run("shrink", "traces/vkcube.tape", "--allocator", "tlsf", "-o", out)
                        .refusal())
                .contains("nothing to shrink");
        assertThat(out).doesNotExist();
    }
}
