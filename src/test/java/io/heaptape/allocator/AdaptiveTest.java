package io.heaptape.allocator;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.importer.Traces;
import io.heaptape.internal.Sizes;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.testing.Devices;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.EventList;
import io.heaptape.trace.Header;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import io.heaptape.trace.Trace;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AdaptiveTest {
    private static final DeviceChoice RTX = DeviceChoice.named("rtx3080");

    private static Result run(String situation, String allocator) {
        try (Trace trace = Traces.open(Path.of("traces/situations", situation + ".tape"))) {
            return new Run(
                            trace,
                            Runs.allocator(allocator),
                            switch (situation) {
                                case "big-temporary" -> DeviceChoice.RECORDED;
                                case "big-small-big" -> DeviceChoice.named("desktop");
                                default -> RTX;
                            })
                    .run();
        }
    }

    private static Result run(List<Event> events, String allocator) {
        return new Run(new EventList("", Header.EMPTY, events), Runs.allocator(allocator), RTX).run();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "big-small-big",
                "big-temporary",
                "growing-batch",
                "load-drop-idle",
                "upload-then-cache",
                "window-resize"
            })
    void itHoldsItsOwnAgainstVmaWhereTlsfDoesNot(String situation) {
        Result ours = run(situation, "adaptive");
        Result vma = run(situation, "vma");
        assertThat(ours.hasFinding()).isFalse();
        assertThat((double) ours.get(Metric.PEAK_RESERVED_BYTES))
                .isLessThanOrEqualTo(1.02 * vma.get(Metric.PEAK_RESERVED_BYTES));
        assertThat(ours.get(Metric.DEVICE_ALLOCATIONS))
                .isLessThanOrEqualTo(3 * vma.get(Metric.DEVICE_ALLOCATIONS) + 48);
    }

    @ParameterizedTest
    @CsvSource({
        "trade,upload-then-cache,PEAK_RESERVED_BYTES",
        "fit,big-small-big,PEAK_RESERVED_BYTES",
        "headroom,window-resize,DEVICE_ALLOCATIONS",
        "age,load-drop-idle,END_RESERVED_BYTES"
    })
    void aRuleShowsItsWorthWhenItIsOff(String rule, String situation, Metric metric) {
        assertThat((double) run(situation, "adaptive:without=" + rule).get(metric))
                .isGreaterThan(1.4 * run(situation, "adaptive").get(metric));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void itGivesALoadBack(boolean frames) {
        List<Event> events = new ArrayList<>();
        burst(events, LongStream.generate(() -> 16 * Sizes.MIB).limit(192).toArray(), 0);
        for (int frame = 0; frame < 300; frame++) {
            burst(events, new long[] {256, 256, 4096, 65536}, 0);
            if (frames) {
                events.add(new Event.Frame());
            }
        }
        assertThat(run(events, "adaptive").get(Metric.END_RESERVED_BYTES)).isLessThan(128 * Sizes.MIB);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aWorkloadThatRepeatsSettlesToNoDeviceCalls(boolean frames) {
        for (int seed = 0; seed < 60; seed++) {
            Random random = new Random(seed);
            List<Event> frame = new ArrayList<>();
            for (int phase = 2 + random.nextInt(4); phase > 0; phase--) {
                int bits = 12 + random.nextInt(16);
                burst(
                        frame,
                        random.longs(1 + random.nextInt(8), 1L << (bits - 2), 1L << bits)
                                .toArray(),
                        random.nextInt(3));
            }
            if (frames) {
                frame.add(new Event.Frame());
            }
            assertThat(deviceCalls(frame, 400)).as("seed %d", seed).isEqualTo(deviceCalls(frame, 200));
        }
    }

    private static long deviceCalls(List<Event> frame, int times) {
        return run(
                        Collections.nCopies(times, frame).stream()
                                .flatMap(List::stream)
                                .toList(),
                        "adaptive")
                .get(Metric.DEVICE_ALLOCATIONS);
    }

    /** Allocates some sizes, with the host access of an index, and destroys them all. */
    private static void burst(List<Event> events, long[] sizes, int access) {
        for (int i = 0; i < sizes.length; i++) {
            events.add(new Event.Allocate(
                    i + 1,
                    Request.builder(sizes[i])
                            .hostAccess(List.of(Request.HostAccess.values()).get(access))
                            .build(),
                    null));
        }
        IntStream.rangeClosed(1, sizes.length).forEach(id -> events.add(new Event.Drop(Op.DESTROY, id)));
    }

    @ParameterizedTest
    @ValueSource(strings = {"adaptive", "exec"})
    void aUsersAllocatorKeepsANameThatWeTookLater(String name) {
        AllocatorChoice choice = new AllocatorChoice(
                getClass().getClassLoader(),
                List.of(Allocators.named("passthrough").named(name)));
        Result result = Runs.replay(
                "{'op':'allocate','id':1,'size':100}",
                choice.parse(name, Path.of(""), "test"),
                Devices.withGranularity(1));
        assertThat(result.get(Metric.PEAK_RESERVED_BYTES)).isEqualTo(100);
    }

    @ParameterizedTest
    @CsvSource({
        "dxvk,none,4 4 8 16 32 64 128 256 256",
        "dxvk,sequential-write,64 64",
        "wgpu-performance,none,128 256 256",
        "wgpu-memory-usage,none,8 16 32 64 64",
        "wgpu-memory-usage,random,4 8 16 32 32"
    })
    void aModelTakesTheBlocksOfItsProject(String model, String access, String mebibytes) {
        List<Long> expected =
                Stream.of(mebibytes.split(" ", -1)).map(Long::valueOf).toList();
        Runs.Log log = new Runs.Log();
        Runs.replay(
                LongStream.rangeClosed(
                                1, expected.stream().mapToLong(size -> size).sum())
                        .mapToObj(
                                id -> "{'op':'allocate','id':" + id + ",'size':'1MiB','hostAccess':'" + access + "'}\n")
                        .collect(Collectors.joining()),
                "docs/examples/" + model + ".toml",
                Devices.withGranularity(1),
                log);
        assertThat(Runs.only(Event.BlockAllocate.class, log.events))
                .extracting(block -> block.size() / Sizes.MIB)
                .isEqualTo(expected);
    }

    @Test
    void godotsSmallRequestsHaveABlockApart() {
        Runs.Log log = new Runs.Log();
        Runs.replay("""
            {'op':'allocate','id':1,'size':4096}
            {'op':'allocate','id':2,'size':4097}
            {'op':'allocate','id':3,'size':16}""", "docs/examples/godot.toml", Devices.withGranularity(1), log);
        assertThat(log.placements()).extracting(Outcome.Placed::block).containsExactly(1L, 2L, 1L);
    }
}
