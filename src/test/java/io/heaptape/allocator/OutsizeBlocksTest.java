package io.heaptape.allocator;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.device.Profiles;
import io.heaptape.internal.Sizes;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.testing.Devices;
import io.heaptape.testing.Runs;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class OutsizeBlocksTest {
    private static Result bigSmallBig(String allocator, String big, String small, long heap) {
        return Runs.replay("""
                {'op':'allocate','id':1,'size':'%1$s'}
                {'op':'destroy','id':1}
                {'op':'allocate','id':2,'size':'%2$s'}
                {'op':'allocate','id':3,'size':'%1$s'}
                {'op':'release'}""".formatted(big, small), allocator, Devices.single(heap, Devices.COHERENT, 1024, 4096));
    }

    @ParameterizedTest
    @CsvSource({
        "tlsf,4GiB,10KiB,16GiB",
        "tlsf,11GiB,1GiB,20GiB",
        "tlsf,512MiB,1MiB,16GiB",
        "tlsf,150MiB,4KiB,256MiB",
        "tlsf:max-block=1MiB,32MiB,4KiB,16GiB",
        "first-fit,4GiB,10KiB,6GiB",
        "buddy,4GiB,10KiB,6GiB",
        "linear,4GiB,10KiB,6GiB",
        "pool,4GiB,10KiB,6GiB"
    })
    void aSmallRequestDoesNotPinABlockThatALargeOneLeft(String allocator, String big, String small, String heap) {
        Result result = bigSmallBig(allocator, big, small, Sizes.parse(heap));
        assertThat(result.hasFinding()).isFalse();
        assertThat(result.overFloor()).isBetween(1.0, 1.05);
    }

    @ParameterizedTest
    @CsvSource({"tlsf,400MiB", "tlsf:block=1GiB,1GiB"})
    void aBlockThatIsNotFarAboveTheUsualIsUsedAgainAsEver(String allocator, String big) {
        assertThat(bigSmallBig(allocator, big, "10KiB", 16 * Sizes.GIB).totals())
                .containsEntry(Metric.DEVICE_ALLOCATIONS, 2L)
                .containsEntry(Metric.PEAK_RESERVED_BYTES, 2 * Sizes.parse(big));
    }

    @Test
    void aLargeTemporaryAndASmallOneInTurnSettleToNoDeviceCalls() {
        String frame = """
                {'op':'allocate','id':1,'size':'1GiB'}
                {'op':'destroy','id':1}
                {'op':'allocate','id':2,'size':4096}
                {'op':'destroy','id':2}
                """;
        assertThat(Runs.replay(frame.repeat(50), "tlsf", Devices.withGranularity(1))
                        .get(Metric.DEVICE_ALLOCATIONS))
                .isLessThanOrEqualTo(4);
    }

    @ParameterizedTest
    @CsvSource({"max-empty=0,0", "max-empty=1MiB,1048576", "'max-empty=0,min-blocks=1',1048576", "growth=0,1074790400"})
    void aReleaseKeepsNoMoreThanMaxEmpty(String options, long kept) {
        Result result = Runs.replay("""
                {'op':'allocate','id':1,'size':100}
                {'op':'allocate','id':2,'size':'1GiB'}
                {'op':'release'}""", "tlsf:" + options, Devices.withGranularity(1));
        assertThat(result.get(Metric.END_RESERVED_BYTES)).isEqualTo(kept);
    }

    @ParameterizedTest
    @ValueSource(strings = {"tlsf", "first-fit", "buddy", "linear"})
    void noBlockIsSparedBeyondMaxBlocks(String strategy) {
        Result result = Runs.replay("""
        {'op':'allocate','id':1,'size':'1GiB'}
        {'op':'destroy','id':1}
        {'op':'allocate','id':2,'size':1000}
        {'op':'destroy','id':2}
        {'op':'allocate','id':3,'size':'1GiB'}""", strategy + ":max-blocks=1", Profiles.named("desktop"));
        assertThat(result.hasFinding()).isFalse();
        assertThat(result.get(Metric.PEAK_BLOCKS)).isEqualTo(1);
    }
}
