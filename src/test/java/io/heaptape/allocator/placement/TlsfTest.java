package io.heaptape.allocator.placement;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.heaptape.allocator.placement.spans.Tlsf;
import io.heaptape.device.Kind;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class TlsfTest {
    private record Bytes(long id, long size) implements Range {}

    private final Placement tlsf = new Tlsf(new Pages(1024));

    private Slot place(long size) {
        return tlsf.place(size, 1, Kind.BUFFER, false);
    }

    @Test
    void takesTheSmallestSpanThenTheOldestRangeThenTheLowestOffset() {
        tlsf.add(new Bytes(1, 500));
        tlsf.add(new Bytes(2, 500));
        List<Slot> slots = Stream.generate(() -> place(100)).limit(10).toList();
        Stream.of(6, 3, 8, 9, 1).forEach(i -> tlsf.free(slots.get(i)));
        assertThat(Stream.generate(() -> place(100)).limit(4))
                .extracting(slot -> slot.range().id(), Slot::offset)
                .containsExactly(tuple(1L, 100L), tuple(1L, 300L), tuple(2L, 100L), tuple(2L, 300L));
    }

    @Test
    void findsTheOneSpanThatFitsBehindManyThatAreMisaligned() {
        tlsf.add(new Bytes(1, 100 * 512 + 256));
        List<Slot> holes = new ArrayList<>();
        for (int i = 0; i < 100; i++) {
            place(1);
            holes.add(place(256));
            place(255);
        }
        holes.forEach(tlsf::free);
        assertThat(tlsf.place(256, 256, Kind.BUFFER, false).offset()).isEqualTo(100 * 512);
        assertThat(tlsf.place(256, 256, Kind.BUFFER, false)).isNull();
    }

    @Test
    void aSlotRunsOnToItsNextAlignedOffsetButNoFurtherThanASliver() {
        tlsf.add(new Bytes(1, 4200));
        assertThat(tlsf.place(100, 64, Kind.BUFFER, false).size()).isEqualTo(128);
        assertThat(tlsf.place(100, 2048, Kind.BUFFER, false).size()).isEqualTo(256);
        assertThat(tlsf.place(100, 4096, Kind.BUFFER, false).size()).isEqualTo(104);
    }

    @Test
    void everythingMergesAgain() {
        tlsf.add(new Bytes(1, 1L << 40));
        Random random = new Random(1);
        List<Slot> slots = new ArrayList<>();
        for (int i = 0; i < 2000; i++) {
            slots.add(tlsf.place(
                    1 + random.nextInt(1 << random.nextInt(30)),
                    1L << random.nextInt(12),
                    List.of(Kind.values()).get(random.nextInt(4)),
                    false));
        }
        Collections.shuffle(slots, random);
        slots.forEach(tlsf::free);
        assertThat(place(1L << 40).offset()).isZero();
    }
}
