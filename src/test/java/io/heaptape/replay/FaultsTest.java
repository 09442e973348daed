package io.heaptape.replay;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.device.Profiles;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.choice.FaultInjection;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Trace;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FaultsTest {
    /** Blocks of two types, shared and dedicated, mapped, nested, freed and asked for again. */
    private static final String WORKLOAD = IntStream.range(0, 6)
            .mapToObj(round -> """
                    {'op':'allocate','id':%1$d1,'size':%2$d,'preferred':['device-local']}
                    {'op':'allocate','id':%1$d2,'size':%2$d,'hostAccess':'random'}
                    {'op':'allocate','id':%1$d3,'size':300,'hostAccess':'sequential-write','dedicated':'required'}
                    {'op':'map','id':%1$d2}
                    {'op':'map','id':%1$d2}
                    {'op':'map','id':%1$d3}
                    {'op':'flush','id':%1$d2}
                    {'op':'unmap','id':%1$d2}
                    {'op':'unmap','id':%1$d2}
                    {'op':'destroy','id':%1$d3}
                    {'op':'destroy','id':%1$d1}
                    """.formatted(round + 1, 200_000 << round))
            .collect(Collectors.joining("", "", "{'op':'release'}"));

    /** A block that is kept after shutdown, or a map that is miscounted, would be a violation. */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "tlsf",
                "first-fit",
                "buddy",
                "linear",
                "pool",
                "passthrough",
                "vma:block=1MiB",
                "tlsf:block=8MiB,min-blocks=2,max-blocks=8",
                "tlsf:budget=16MiB,max-empty=0",
                "docs/examples/routes.toml"
            })
    void everyStrategySurvivesAFailureAtEveryPoint(String allocator) {
        try (Trace trace = Runs.trace(WORKLOAD)) {
            for (boolean map : List.of(false, true)) {
                int n = 1;
                for (; ; n++) {
                    FaultInjection faults = new FaultInjection(
                            new DeviceChoice.Simulated(Profiles.named("gtx1060")), map ? 0 : n, map ? n : 0);
                    Result result = new Run(trace, Runs.allocator(allocator), faults).run();
                    if (!faults.unmet().isEmpty()) {
                        break;
                    }
                    assertThat(result.violations().kept())
                            .as("call %d, of maps: %s", n, map)
                            .isEmpty();
                    assertThat(result.get(Metric.REFUSED_DEVICE_ALLOCATIONS)).isEqualTo(map ? 0 : 1);
                    assertThat(result.get(Metric.FAILED_ALLOCATIONS)).isLessThanOrEqualTo(1);
                    assertThat(Runs.rules(result.warnings())).isEqualTo(map ? List.of("map-failed") : List.of());
                }
                assertThat(n).isGreaterThan(6);
            }
        }
    }

    @Test
    void replayOffersThem() {
        Cli run = Cli.run(
                        "replay",
                        "traces/vkcube.tape",
                        "--allocator=passthrough",
                        "--fail-allocation=2",
                        "--fail-map=99",
                        "--json")
                .expect(1);
        assertThat(run.json().number("failedAllocations")).isEqualTo(1);
        assertThat(run.err()).contains("no map failed").doesNotContain("no allocation failed");
        assertThat(Cli.run("replay", "traces/vkcube.tape", "--fail-map=0").refusal())
                .contains("--fail-map", "at least 1");
        assertThat(Cli.run("replay", "traces/vkcube.tape", "--fail-map=1", "--device=vulkan")
                        .refusal())
                .contains("simulated");
    }
}
