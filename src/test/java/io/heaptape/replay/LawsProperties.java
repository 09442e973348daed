package io.heaptape.replay;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.config.Strategies;
import io.heaptape.allocator.config.Strategy;
import io.heaptape.device.Kind;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.replay.run.TraceInfo;
import io.heaptape.testing.Devices;
import io.heaptape.testing.RawCapture;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Trace;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** What the figures obey on every input, for every allocator. */
class LawsProperties {
    private static final List<String> ALLOCATORS = Stream.concat(
                    Strategies.BUILT_IN.stream().map(Strategy::name),
                    Stream.of("tlsf:budget=256KiB", "tlsf:block=64KiB,max-blocks=2", "recorded"))
            .toList();

    private static List<Result> assertLaws(String text, DeviceChoice device) {
        try (Trace trace = Runs.trace(text)) {
            List<Result> results = ALLOCATORS.stream()
                    .map(allocator -> new Run(trace, Runs.allocator(allocator), device).run())
                    .toList();
            long floor = TraceInfo.of(trace).figures().get(Metric.FLOOR_BYTES);
            for (Result result : results) {
                assertThat(result.get(Metric.FLOOR_BYTES))
                        .as("the floor of %s", result.allocator())
                        .isEqualTo(floor);
                if (!result.hasFinding()) {
                    assertThat(floor)
                            .as(result.allocator())
                            .isLessThanOrEqualTo(result.get(Metric.PEAK_RESERVED_BYTES));
                }
                Stream.concat(Stream.of(result.totals()), result.heaps().stream())
                        .forEach(LawsProperties::assertPartsAddUp);
            }
            assertThat(results.subList(0, results.size() - 1))
                    .allSatisfy(ours -> assertThat(ours.violations().kept())
                            .as(ours.allocator())
                            .isEmpty());
            return results;
        }
    }

    private static void assertPartsAddUp(Map<Metric, Long> figures) {
        List<Long> parts = Stream.of(
                        Metric.LIVE_BYTES_AT_PEAK, Metric.PADDING_BYTES, Metric.HOLE_BYTES, Metric.UNUSED_BYTES)
                .map(figures::get)
                .toList();
        assertThat(parts).allMatch(part -> part >= 0);
        assertThat(parts.stream().mapToLong(Long::longValue).sum()).isEqualTo(figures.get(Metric.PEAK_RESERVED_BYTES));
    }

    /** Its recorded placements are anywhere at all, and some requests are too large for the device. */
    @Property(seed = "31", tries = 80)
    void theyHoldForTraces(@ForAll long seed) {
        Random random = new Random(seed);
        StringBuilder trace = new StringBuilder("{'op':'block-allocate','block':1,'type':0,'size':262144}\n");
        List<Long> live = new ArrayList<>();
        Map<Long, Long> allocationOf = new HashMap<>();
        Map<Long, Long> sizes = new HashMap<>();
        long floor = 0;
        for (long id = 1; id < 60; id++) {
            long size = 1 + random.nextLong(1L << random.nextInt(random.nextInt(12) == 0 ? 23 : 17));
            String request = "'id':" + id + ",'size':" + size + ",'kind':'"
                    + Words.of(List.of(Kind.values()).get(random.nextInt(4))) + "'";
            int step = random.nextInt(20);
            if (step < 6 && !live.isEmpty()) {
                trace.append("{'op':'destroy','id':" + live.remove(random.nextInt(live.size())) + "}\n");
            } else if (step < 9 && !live.isEmpty()) {
                long of = live.get(random.nextInt(live.size()));
                trace.append("{'op':'alias','of':" + of + "," + request + "}\n");
                allocationOf.put(id, allocationOf.get(of));
                live.add(id);
            } else if (step == 9) {
                trace.append("{'op':'allocate'," + request + ",'failed':'heap-full'}\n");
            } else if (step == 10 && random.nextInt(4) == 0) {
                trace.append("{'op':'release'}\n");
                live.clear();
            } else {
                trace.append("{'op':'allocate'," + request + ",'block':1,'offset':" + random.nextInt(300_000) + "}\n");
                allocationOf.put(id, id);
                sizes.put(id, size);
                live.add(id);
            }
            floor = Math.max(
                    floor,
                    live.stream()
                            .map(allocationOf::get)
                            .distinct()
                            .mapToLong(sizes::get)
                            .sum());
        }
        DeviceChoice small = new DeviceChoice.Simulated(Devices.single(2 * Sizes.MIB, Devices.NON_COHERENT, 1024, 16));
        assertThat(assertLaws(trace.toString(), small).get(0).get(Metric.FLOOR_BYTES))
                .isEqualTo(floor);
    }

    private record Bound(long handle, long memory, long offset, long size, boolean image) {
        boolean sharesOnlyAPageWith(Bound other) {
            return memory == other.memory
                    && image != other.image
                    && offset / 1024 <= (other.offset + other.size - 1) / 1024
                    && other.offset / 1024 <= (offset + size - 1) / 1024
                    && (offset >= other.offset + other.size || other.offset >= offset + size);
        }
    }

    /** Every call is legal: resources alias at will, blocks are refused, and some memory is imported and too short. */
    @Property(seed = "32", tries = 150)
    void theyHoldForRawCapturesAndALegalOneHasNoViolation(@ForAll long seed) {
        Random random = new Random(seed);
        RawCapture capture = RawCapture.started()
                .memory(10, 65536)
                .memory(11, 1, 65536, "null")
                .memory(12, 2, 65536, "null")
                .memory(13, 0, 65536, RawCapture.IMPORTED);
        List<Bound> live = new ArrayList<>();
        boolean mapped = false;
        int longest = 1 << (9 + random.nextInt(7));
        long mostCovered = 0;
        for (long handle = 20; handle < 100; handle++) {
            int step = random.nextInt(20);
            if (step < 8 && !live.isEmpty()) {
                capture.destroy(live.remove(random.nextInt(live.size())).handle);
            } else if (step == 8) {
                capture.call(
                        "vkAllocateMemory",
                        "VK_ERROR_OUT_OF_DEVICE_MEMORY",
                        "'pAllocateInfo':{'allocationSize':4294967296,'memoryTypeIndex':0}");
            } else if (step == 9) {
                mapped = !mapped;
                for (long memory = 11; memory <= 12; memory++) {
                    capture.call(
                            mapped ? "vkMapMemory" : "vkUnmapMemory",
                            "'memory':" + memory + ",'offset':0,'size':65536");
                }
            } else {
                long memory = 10L + random.nextInt(4);
                long offset = 64L * random.nextInt(1024);
                long size = 1 + random.nextLong(memory == 13 ? longest : Math.min(longest, 65536 - offset));
                Bound bound = new Bound(handle, memory, offset, size, random.nextBoolean());
                if (live.stream().noneMatch(bound::sharesOnlyAPageWith)) {
                    live.add(bound);
                    RawCapture unused = bound.image
                            ? capture.image(handle, memory, offset, size)
                            : capture.buffer(handle, memory, offset, size);
                }
            }
            BitSet covered = new BitSet();
            live.forEach(each -> covered.set((int) (each.memory * 65536 + each.offset), (int)
                    (each.memory * 65536 + Math.min(65536, each.offset + each.size))));
            mostCovered = Math.max(mostCovered, covered.cardinality());
        }
        List<Result> results = assertLaws(capture.toString(), DeviceChoice.RECORDED);
        Result recorded = results.get(results.size() - 1);
        assertThat(recorded.violations().kept()).isEmpty();
        assertThat(recorded.get(Metric.FLOOR_BYTES)).isBetween(mostCovered, 4 * 65536L);
        assertThat(List.of(recorded, results.get(0)))
                .allSatisfy(result ->
                        assertThat(result.warnings().counts().keySet()).isSubsetOf("gap", "live-at-stop"));
    }
}
