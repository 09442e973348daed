package io.heaptape.explain;

import static io.heaptape.internal.Sizes.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Allocators;
import io.heaptape.explore.Workload;
import io.heaptape.replay.check.Layout;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.replay.run.Run;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.EventList;
import io.heaptape.trace.Header;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MomentsTest {
    @TempDir
    Path folder;

    /** A moment is worked back from the end of the run. It must be what was there. */
    @ParameterizedTest
    @ValueSource(longs = {1, 700, 2999})
    void aMomentHasWhatWasLiveAndReservedThen(long event) {
        List<Event> events = new ArrayList<>();
        Workload.STREAMING.generate(3000, 1, events::add);
        List<Long> seen = new ArrayList<>();
        Run run =
                new Run(new EventList("t", Header.EMPTY, events), Allocators.named("adaptive"), DeviceChoice.RECORDED);
        run.run(new ProgressObserver() {
            @Override
            public void played(Event last) {
                Layout layout = now().layout();
                if (now().event() == event) {
                    seen.addAll(List.of(
                            layout.total().reserved(),
                            layout.total().live(),
                            (long) layout.allocations().size(),
                            layout.blocks().stream()
                                    .filter(LiveBlock::isEmpty)
                                    .mapToLong(block -> block.block().size())
                                    .sum()));
                }
            }
        });
        Moment moment = Explanation.of(run, Long.toString(event)).moment();
        assertThat(List.of(
                        moment.parts().reserved(),
                        Group.bytes(moment.groups()),
                        moment.groups().stream().mapToLong(Group::count).sum(),
                        moment.parts().empty()))
                .isEqualTo(seen);
    }

    @Test
    void aMarkThatIsNamedFloorIsCalledAMark() {
        Path trace = Runs.write(folder.resolve("t.jsonl"), """
            {'op':'allocate','id':1,'size':100}
            {'op':'destroy','id':1}
            {'op':'mark','name':'floor'}""");
        assertThat(Cli.run("explain", trace, "--at", "floor").out()).contains("At \"floor\" (event 3");
    }

    @Test
    void aRequestThatFailedAsItWasRecordedReservesNothing() {
        String granted = "{'op':'allocate','id':1,'size':" + 40 * MIB + "}\n";
        Path before = Runs.write(folder.resolve("a.jsonl"), granted);
        Path after = Runs.write(
                folder.resolve("b.jsonl"),
                granted + "{'op':'allocate','id':2,'size':" + 300 * MIB + ",'failed':'heap-full'}");
        assertThat(Cli.run("diff", before, after, "--max-growth", "1%", "--gate", "all")
                        .expect(0)
                        .out())
                .contains("failed");
    }
}
