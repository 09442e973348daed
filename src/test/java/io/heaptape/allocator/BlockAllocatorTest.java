package io.heaptape.allocator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heaptape.HeaptapeException;
import io.heaptape.device.Device;
import io.heaptape.device.Profiles;
import io.heaptape.device.simulated.SimulatedDevice;
import io.heaptape.internal.Sizes;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.testing.Devices;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BlockAllocatorTest {
    /** The sizes of the blocks that an allocator takes for requests of the given sizes. */
    static List<Long> blocks(String allocator, long... sizes) {
        Runs.Log log = new Runs.Log();
        String lines = IntStream.range(0, sizes.length)
                .mapToObj(i -> sizes[i] < 0
                        ? "{'op':'destroy','id':" + -sizes[i] + "}"
                        : "{'op':'allocate','id':" + (i + 1) + ",'size':" + sizes[i] + "}")
                .collect(Collectors.joining("\n"));
        assertThat(Runs.replay(lines, allocator, Devices.withGranularity(1024), log)
                        .hasFinding())
                .isFalse();
        return Runs.only(Event.BlockAllocate.class, log.events).stream()
                .map(Event.BlockAllocate::size)
                .toList();
    }

    @Test
    void byDefaultABlockIsAnEighthOfThePoolWithinBounds() {
        long mib = Sizes.MIB;
        assertThat(blocks("tlsf", 1, 79 * mib, 2 * mib, 4000 * mib + 1, 9 * mib))
                .containsExactly(mib, 79 * mib, 10 * mib, 4000 * mib + 1, 64 * mib);
    }

    @Test
    void aRequestAboveAQuarterOfTheNextBlockGetsOneOfItsOwnSize() {
        long mib = Sizes.MIB;
        assertThat(blocks("tlsf", 128 * mib, 4 * mib)).containsExactly(128 * mib, 16 * mib);
        assertThat(blocks("tlsf", 128 * mib, 5 * mib)).containsExactly(128 * mib, 5 * mib);
        assertThat(blocks("tlsf:snug=1", 128 * mib, 5 * mib)).containsExactly(128 * mib, 16 * mib);
    }

    /** Each frame frees half of the allocations and asks for the same sizes again, in another order. */
    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3, 4, 5})
    void aWorkloadThatRepeatsStopsCallingTheDevice(long seed) {
        Random random = new Random(seed);
        List<Long> sizes = random.doubles(400, 8, 23)
                .mapToObj(bits -> (long) Math.pow(2, bits))
                .toList();
        List<Integer> half =
                new ArrayList<>(IntStream.range(0, 200).map(i -> 2 * i).boxed().toList());
        Collections.shuffle(half, random);
        StringBuilder lines = new StringBuilder();
        long[] ids = new long[sizes.size()];
        long next = 0;
        for (int frame = 0; frame < 40; frame++) {
            for (int i : frame == 0 ? IntStream.range(0, ids.length).boxed().toList() : half) {
                ids[i] = ++next;
                lines.append("{'op':'allocate','alignment':256,'id':" + ids[i] + ",'size':" + sizes.get(i) + "}\n");
            }
            half.forEach(i -> lines.append("{'op':'destroy','id':" + ids[i] + "}\n"));
            lines.append(frame == 9 ? "{'op':'mark','name':'warm'}\n" : "{'op':'frame'}\n");
        }
        Runs.Log log = new Runs.Log();
        Runs.replay(lines.toString(), "tlsf", Devices.withGranularity(1024), log);
        assertThat(log.events.stream()
                        .map(Event::op)
                        .dropWhile(op -> op != Op.MARK)
                        .distinct())
                .containsExactlyInAnyOrder(Op.MARK, Op.ALLOCATE, Op.DESTROY, Op.FRAME);
    }

    @Test
    void aFixedBlockSizeStillServesALargerRequest() {
        assertThat(blocks("tlsf:block=1000", 10, 5000, 995)).containsExactly(1000L, 5000L, 1000L);
    }

    @Test
    void largeRequestsCanBeDedicated() {
        assertThat(blocks("tlsf:block=1000,dedicated=500", 499, 500, -2, 500)).containsExactly(1000L, 500L, 500L);
    }

    @Test
    void blocksCanBePreallocated() {
        assertThat(blocks("tlsf:block=1000,min-blocks=3,max-empty=0", 1, -1, 1000, 1000, 1000))
                .containsExactly(1000L, 1000L, 1000L);
    }

    @Test
    void emptyBlocksCanBeGivenBack() {
        assertThat(blocks("tlsf:block=1000,max-empty=0", 1, -1, 1)).containsExactly(1000L, 1000L);
    }

    @Test
    void emptyBlocksThatAreTooSmallAreTradedIn() {
        Result result = Runs.replay("""
                {'op':'allocate','id':1,'size':1000}
                {'op':'destroy','id':1}
                {'op':'allocate','id':2,'size':1500}
                """, "tlsf:block=1000", Devices.withGranularity(1));
        assertThat(result.get(Metric.PEAK_RESERVED_BYTES)).isEqualTo(1500);
    }

    @Test
    void aFullFixedPoolDoesNotSpillIntoAnotherType() {
        Result result = Runs.replay("""
                {'op':'allocate','id':1,'size':600}
                {'op':'allocate','id':2,'size':600}
                """, "tlsf:block=1000,max-blocks=1", Profiles.named("gtx1060"));
        assertThat(Runs.rules(result.failures())).containsExactly("pool-full");
    }

    @Test
    void settlesForASmallerBlockWhenTheDeviceRefuses() {
        try (Device device = new SimulatedDevice(Devices.single(8 * Sizes.MIB, 0, 1, 10));
                Allocator allocator = Allocators.named("tlsf").create(device)) {
            device.allocate(0, 7 * Sizes.MIB);
            assertThat(allocator.allocate(Request.builder(1000).build()).block().size())
                    .isEqualTo(Sizes.MIB);
            allocator.release();
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "tlfs|unknown allocator \"tlfs\"; did you mean \"tlsf\"?",
                "tlsf:blok=1|unknown option \"blok\"; did you mean \"block\"?",
                "tlsf:block|expected option=value, not \"block\"",
                "tlsf:block=0|\"block\" must be from 1 to 1125899906842624, not 0",
                "tlsf:block=big|\"block\": \"big\" is not a size such as 4096, 0x1000 or 64MiB",
                "tlsf:block=1,block=2|\"block\" is given twice",
                "tlsf:growth=-1|\"growth\" must be a number from 0 to 1000, such as 0.5, not \"-1\"",
                "tlsf:min-block=2,max-block=1|\"min-block\" is larger than max-block",
                "tlsf:block=1,growth=1|\"growth\" cannot be used with \"block\", which sets the size of blocks by itself",
                "passthrough:block=1|unknown option \"block\"; expected one of budget"
            })
    void refusesABadConfiguration(String text, String message) {
        assertThatThrownBy(() -> Allocators.named(text))
                .isInstanceOf(HeaptapeException.class)
                .hasMessageEndingWith(message);
    }
}
