package io.heaptape.stress.hunt;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.Request;
import io.heaptape.internal.Sizes;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class TrialTest {
    private static final List<Trial> TRIALS = LongStream.rangeClosed(1, 4)
            .boxed()
            .flatMap(seed -> StressDevices.DEVICES.stream().map(device -> Trial.of(seed, device)))
            .toList();

    @Test
    void theEngineMakesNoMistake() {
        assertThat(TRIALS)
                .allSatisfy(trial -> assertThat(trial.run(Allocators.named("tlsf"))
                                .run()
                                .warnings()
                                .counts()
                                .keySet())
                        .isSubsetOf("map-failed"));
    }

    @Test
    void aFewSeedsReachEverySortOfCallAndRequest() {
        List<Event> events = TRIALS.stream()
                .flatMap(trial -> trial.trace().events().stream())
                .toList();
        assertThat(events.stream().map(Event::op).distinct())
                .containsExactlyInAnyOrder(
                        Op.SELECT,
                        Op.ALLOCATE,
                        Op.ALIAS,
                        Op.MAP,
                        Op.UNMAP,
                        Op.FLUSH,
                        Op.INVALIDATE,
                        Op.DESTROY,
                        Op.RELEASE,
                        Op.FRAME);
        List<Request> requests = Runs.only(Event.Allocate.class, events).stream()
                .map(Event.Allocate::request)
                .toList();
        assertThat(requests.stream().map(Request::kind).distinct()).hasSize(4);
        assertThat(requests.stream().map(Request::dedicated).distinct()).hasSize(3);
        assertThat(requests)
                .anyMatch(Request::upper)
                .anyMatch(request -> request.size() > Sizes.GIB)
                .anyMatch(request -> request.size() % 2 == 1);
    }

    @Test
    void aSeedGivesTheSameEvents() {
        assertThat(Trial.of(1, StressDevices.DEVICES.get(0)).trace().events())
                .isEqualTo(TRIALS.get(0).trace().events())
                .isNotEqualTo(TRIALS.get(8).trace().events());
    }
}
