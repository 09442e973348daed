package io.heaptape.allocator.placement;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.placement.spans.FirstFit;
import io.heaptape.allocator.placement.spans.Tlsf;
import io.heaptape.device.Kind;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

/** Each placement chooses what its rule says, which a model finds by trying every offset. */
class PlacementProperties {
    private static final int SIZE = 600;

    private record Bytes(long id, long size) implements Range {}

    private record Live(Slot slot, int size, Kind kind) {}

    private record Ask(int size, int alignment, Kind kind, int page) {}

    /** The offset that a rule gives, or -1. */
    private interface Model {
        long offset(Ask ask, List<Live> live);
    }

    private static boolean legal(int offset, Ask ask, List<Live> live) {
        return offset % ask.alignment == 0
                && offset + ask.size <= SIZE
                && live.stream().allMatch(other -> {
                    int unit = ask.kind == other.kind && ask.kind != Kind.UNKNOWN ? 1 : ask.page;
                    return (offset + ask.size - 1) / unit < other.slot.offset() / unit
                            || (end(other) - 1) / unit < offset / unit;
                });
    }

    private static Stream<Integer> legalOffsets(Ask ask, List<Live> live) {
        return IntStream.range(0, SIZE)
                .filter(offset -> legal(offset, ask, live))
                .boxed();
    }

    private static long end(Live live) {
        return live.slot.offset() + live.slot.size();
    }

    private static boolean untouched(long from, long to, List<Live> live) {
        return live.stream().allMatch(other -> end(other) <= from || other.slot.offset() >= to);
    }

    private static void agree(Placement placement, long seed, int page, Model model) {
        Random random = new Random(seed);
        List<Live> live = new ArrayList<>();
        placement.add(new Bytes(1, SIZE));
        for (int step = 0; step < 60; step++) {
            if (!live.isEmpty() && random.nextInt(5) < 2) {
                placement.free(live.remove(random.nextInt(live.size())).slot);
                continue;
            }
            Kind kind = List.of(Kind.BUFFER, Kind.BUFFER, Kind.OPTIMAL_IMAGE, Kind.UNKNOWN)
                    .get(random.nextInt(4));
            Ask ask = new Ask(1 + random.nextInt(100), 1 << random.nextInt(6), kind, page);
            Slot slot = placement.place(ask.size, ask.alignment, kind, false);
            assertThat(slot == null ? -1 : slot.offset())
                    .as("%s among %s", ask, live)
                    .isEqualTo(model.offset(ask, live));
            if (slot != null) {
                live.add(new Live(slot, ask.size, kind));
            }
        }
        live.forEach(each -> placement.free(each.slot));
        assertThat(placement.place(SIZE, 1, Kind.BUFFER, false).offset())
                .as("everything has merged again")
                .isZero();
    }

    @Property(seed = "1", tries = 100)
    void tlsfTakesTheSmallestSpanThatFits(@ForAll long seed, @ForAll @IntRange(max = 7) int pageBits) {
        agree(
                new Tlsf(new Pages(1 << pageBits)),
                seed,
                1 << pageBits,
                (ask, live) -> legalOffsets(ask, live)
                        .min(Comparator.<Integer>comparingLong(offset -> live.stream()
                                                .mapToLong(other -> other.slot.offset())
                                                .filter(start -> start > offset)
                                                .min()
                                                .orElse(SIZE)
                                        - live.stream()
                                                .mapToLong(PlacementProperties::end)
                                                .filter(end -> end <= offset)
                                                .max()
                                                .orElse(0))
                                .thenComparing(offset -> offset))
                        .orElse(-1));
    }

    @Property(seed = "2", tries = 100)
    void firstFitTakesTheFirstFreePages(@ForAll long seed, @ForAll @IntRange(max = 7) int pageBits) {
        agree(
                new FirstFit(new Pages(1 << pageBits)),
                seed,
                1 << pageBits,
                (ask, live) -> legalOffsets(ask, live)
                        .filter(offset -> offset % ask.page == 0 && untouched(offset, offset + ask.size, live))
                        .findFirst()
                        .orElse(-1));
    }

    @Property(seed = "3", tries = 100)
    void linearFollowsTheNewestLiveAllocation(@ForAll long seed, @ForAll @IntRange(max = 7) int pageBits) {
        agree(
                new Linear(new Pages(1 << pageBits), false),
                seed,
                1 << pageBits,
                (ask, live) -> legalOffsets(ask, live)
                        .filter(offset -> live.isEmpty() || offset >= end(live.get(live.size() - 1)))
                        .findFirst()
                        .orElse(-1));
    }

    @Property(seed = "4", tries = 100)
    void buddySplitsTheSmallestFreeNode(@ForAll long seed, @ForAll @IntRange(max = 7) int pageBits) {
        agree(new Buddy(new Pages(1 << pageBits)), seed, 1 << pageBits, (ask, live) -> {
            long least = Math.max(Math.max(ask.size, ask.alignment), ask.kind == Kind.BUFFER ? 1 : ask.page);
            for (long node = 1; node <= 1024; node *= 2) {
                for (long offset = 0; node >= least && offset + ask.size <= SIZE; offset += node) {
                    long parent = offset / (2 * node) * (2 * node);
                    if (untouched(offset, offset + node, live)
                            && (node == 1024 || !untouched(parent, parent + 2 * node, live))) {
                        return offset;
                    }
                }
            }
            return -1;
        });
    }
}
