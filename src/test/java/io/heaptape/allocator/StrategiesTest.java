package io.heaptape.allocator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heaptape.device.Device;
import io.heaptape.device.MemoryFlags;
import io.heaptape.device.Profiles;
import io.heaptape.device.simulated.SimulatedDevice;
import io.heaptape.importer.Traces;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.testing.Devices;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.Outcome;
import io.heaptape.trace.Trace;
import java.nio.file.Path;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** What sets each strategy apart. */
class StrategiesTest {
    /**
     * Where requests land, as block:offset or the cause of a failure. A step is a size, with ^ after it for the upper
     * stack; or -n to destroy the n-th request; or "release".
     */
    private static String place(String allocator, long granularity, String steps) {
        StringBuilder lines = new StringBuilder();
        int id = 0;
        for (String step : steps.split(" ", -1)) {
            if (step.equals("release")) {
                lines.append("{'op':'release'}\n");
            } else if (step.startsWith("-")) {
                lines.append("{'op':'destroy','id':" + step.substring(1) + "}\n");
            } else {
                id++;
                lines.append("{'op':'allocate','id':" + id + ",'size':" + step.replace("^", ",'upper':true") + "}\n");
            }
        }
        Runs.Log log = new Runs.Log();
        assertThat(Runs.replay(lines.toString(), allocator, Devices.withGranularity(granularity), log)
                        .violations()
                        .kept())
                .isEmpty();
        return Runs.only(Event.Allocate.class, log.events).stream()
                .map(event -> event.outcome() instanceof Outcome.Placed at
                        ? at.block() + ":" + at.offset()
                        : ((Outcome.Failed) event.outcome()).cause())
                .collect(Collectors.joining(" "));
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource(
            delimiter = '|',
            value = {
                "the tail comes before a destroyed range | pool:block=1000 | 100 -1 100 | 1:0 1:100",
                "then the smallest destroyed range that is big enough | pool:block=1000 | 500 300 200 -1 -2 -3 250 | 1:0 1:500 1:800 1:500",
                "a range is used whole | pool:block=1000 | 1000 -1 10 10 | 1:0 1:0 2:0",
                "ranges never merge | pool:block=1000 | 500 500 -1 -2 600 500 | 1:0 1:500 2:0 1:0",
                "release gives everything back | pool:block=1000 | 500 500 600 release 1000 1000 | 1:0 1:500 2:0 1:0 2:0",
                "the first span wins, not the best | first-fit:block=1000 | 300 10 100 10 -1 -3 100 | 1:0 1:300 1:310 1:410 1:0",
                "spans merge on both sides | first-fit:block=300 | 100 100 100 -1 -3 -2 300 | 1:0 1:100 1:200 1:0",
                "halves split and merge | buddy:block=1024 | 100 300 100 -1 -3 512 | 1:0 1:512 1:128 1:0",
                "neighbours that are not buddies stay apart | buddy:block=1024 | 256 256 256 256 -2 -3 512 | 1:0 1:256 1:512 1:768 2:0",
                "free at once | linear:block=1000 | 600 300 600 -1 100 -2 -3 -4 100 | 1:0 1:600 2:0 2:600 1:0",
                "a stack over blocks | linear:block=1000 | 600 300 600 -3 -2 400 | 1:0 1:600 2:0 1:600",
                "a hole in the middle is not reused | linear:block=1000,max-blocks=1 | 300 300 300 -2 200 | 1:0 1:300 1:600 pool-full",
                "a double stack fails when the two meet | linear:block=1000,max-blocks=1 | 300 300^ 200^ 201 201^ -3 400 | 1:0 1:700 1:500 pool-full pool-full 1:300",
                "a double stack does not wrap | linear:block=1000,max-blocks=1 | 400 300 300^ -1 100 | 1:0 1:400 1:700 pool-full",
                "a double stack needs one block | linear | 100^ | unsupported",
                "a ring wraps and waits for its tail | linear:block=1024,max-blocks=1 | 400 400 -1 400 300 -2 300 | 1:0 1:400 1:0 pool-full 1:400",
                "a ring needs one block | linear:block=1024 | 400 400 -1 400 | 1:0 1:400 2:0",
                "VMA's ring | vma:linear=true,block=1024,max-blocks=1 | 400 400 -1 400 300 | 1:0 1:400 1:0 pool-full",
                "VMA's double stack | vma:linear=true,block=1024,max-blocks=1 | 400 400^ 300 | 1:0 1:624 pool-full",
                "VMA's double stack needs one block | vma:linear=true | 100^ | unsupported",
                "VMA's lowest offset | vma:strategy=min-offset | 3000 10 1000 10 -1 -3 1000 | 1:0 1:3000 1:3010 1:4010 1:0",
                "VMA's best fit | vma:strategy=min-memory | 3000 10 1000 10 -1 -3 1000 | 1:0 1:3000 1:3010 1:4010 1:3010",
                "VMA's heap limit | vma:heap-limit=1024 | 1000 1000 2000 | 1:0 heap-full too-large",
                "a budget | tlsf:budget=0:1024 | 1000 1000 2000 | 1:0 heap-full too-large"
            })
    void places(String behaviour, String allocator, String steps, String expected) {
        assertThat(place(allocator, 1, steps)).as(behaviour).isEqualTo(expected);
    }

    @Test
    void firstFitRoundsUpToWholePagesAndNoFurther() {
        assertThat(place("first-fit", 1024, "1 1024 1025 1")).isEqualTo("1:0 1:1024 1:2048 1:4096");
    }

    @Test
    void mappableAllocationsCanHaveBlocksOfTheirOwn() {
        Runs.Log log = new Runs.Log();
        Runs.replay("""
                {'op':'allocate','id':1,'size':10}
                {'op':'allocate','id':2,'size':10,'required':['host-visible']}
                {'op':'allocate','id':3,'size':10}
                """, "first-fit:dedicated-mappable=true,min-block=64KiB", Devices.withGranularity(1), log);
        assertThat(log.placements()).extracting(Outcome.Placed::block).containsExactly(1L, 2L, 1L);
        assertThat(Runs.only(Event.BlockAllocate.class, log.events))
                .extracting(Event.BlockAllocate::size)
                .containsExactly(65536L, 10L);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "none | 3000 3000 3000",
                "fixed:4000 | 4000 4000 4000",
                "fixed:10 | 3000 3000 3000",
                "expand:1.5 | 3000 4500 11250",
                "pages | 3072 3072 3072",
                "pages:1000:4001 | 5000 5000 5000",
                "fixed:10+pages | 3072 3072 3072",
                "expand:1.5+pages | 3072 5120 12288",
                "pages+expand:1.5 | 3072 4608 11520",
                "expand:1.5+at-most:4000 | 3000 4000 4000"
            })
    void blockPoliciesChainInOrder(String policy, String sizes) {
        assertThat(BlockAllocatorTest.blocks("pool:policy=" + policy, 3000, 3000, 3000).stream()
                        .map(String::valueOf)
                        .collect(Collectors.joining(" ")))
                .isEqualTo(sizes);
    }

    @Test
    void vmaTakesItsBlockSize() {
        // VMA starts with an eighth of the preferred size.
        assertThat(BlockAllocatorTest.blocks("vma", 100)).containsExactly(32 * Sizes.MIB);
        assertThat(BlockAllocatorTest.blocks("vma:block=8MiB", 100)).containsExactly(Sizes.MIB);
    }

    @Test
    void poolsCanBeFilledAheadAndRead() {
        try (Device device = new SimulatedDevice(Profiles.named("desktop"));
                PooledAllocator pools = Allocators.pooled("pool:block=1000", device)) {
            pools.preallocate(0, 5000);
            assertThat(pools.allocate(Request.builder(4000).build()).block().size())
                    .isEqualTo(5000);
            pools.allocate(
                    Request.builder(100).required(MemoryFlags.HOST_VISIBLE).build());
            assertThat(pools.usage(0)).isEqualTo(new PooledAllocator.PoolUsage(1, 1, 1000, 5000));
            assertThat(pools.usage()).isEqualTo(new PooledAllocator.PoolUsage(2, 2, 1900, 6000));
            pools.release();
            assertThat(pools.usage()).isEqualTo(new PooledAllocator.PoolUsage(2, 0, 6000, 6000));
            assertThatThrownBy(() -> Allocators.pooled("passthrough", device)).hasMessageContaining("has no pools");
        }
    }

    @ParameterizedTest
    @MethodSource("io.heaptape.allocator.ContractTest#strategies")
    void replaysEveryTraceOnEveryBuiltInProfile(String strategy) {
        for (Path file : FilePaths.matching(Path.of("traces"), "*.tape", "")) {
            try (Trace trace = Traces.open(file)) {
                for (Profiles.Entry entry : Profiles.all()) {
                    Result result = new Run(
                                    trace, Allocators.named(strategy), new DeviceChoice.Simulated(entry.profile()))
                            .run();
                    assertThat(result.violations().kept())
                            .as("%s on %s", file, entry.profile().name())
                            .isEmpty();
                    assertThat(result.failures().kept())
                            .as("%s on %s", file, entry.profile().name())
                            .isEmpty();
                }
            }
        }
    }
}
