package io.heaptape.explore;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.Request;
import io.heaptape.internal.Sizes;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.EventList;
import io.heaptape.trace.Header;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class WorkloadTest {
    private static List<Event> events(Workload workload, long count, long seed) {
        List<Event> events = new ArrayList<>();
        workload.generate(count, seed, events::add);
        return events;
    }

    @ParameterizedTest
    @EnumSource(Workload.class)
    void theSeedDecidesTheEvents(Workload workload) {
        assertThat(events(workload, 500, 1)).isEqualTo(events(workload, 500, 1)).isNotEqualTo(events(workload, 500, 2));
    }

    @ParameterizedTest
    @EnumSource(Workload.class)
    void aWorkloadOfAnyLengthReplaysWithNothingToSay(Workload workload) {
        for (int count : new int[] {1, 2, 777, 25_000}) {
            EventList trace = new EventList("", Header.EMPTY, events(workload, count, 3));
            Result result = new Run(trace, Allocators.named("tlsf"), DeviceChoice.RECORDED).run();
            assertThat(result.get(Metric.EVENTS)).isEqualTo(count);
            assertThat(result.hasFinding()).isFalse();
            assertThat(result.warnings().kept()).isEmpty();
        }
    }

    @Test
    void churnKeepsTenThousandSlotsOfLogUniformSizes() {
        List<Event> events = events(Workload.CHURN, 40_001, 1);
        List<Request> requests = Runs.only(Event.Allocate.class, events).stream()
                .map(Event.Allocate::request)
                .toList();
        assertThat(requests.size() - Runs.only(Event.Drop.class, events).size()).isEqualTo(10_000);
        assertThat(requests)
                .allMatch(each -> each.alignment() == 256 && each.size() >= 256 && each.size() <= 4 * Sizes.MIB);
        // 32 KiB is halfway between the bounds, by logarithm.
        assertThat(requests.stream()
                                .filter(each -> each.size() < 32 * Sizes.KIB)
                                .count()
                        * 100
                        / requests.size())
                .isBetween(48L, 51L);
    }
}
