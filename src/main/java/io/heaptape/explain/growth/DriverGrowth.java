package io.heaptape.explain.growth;

import io.heaptape.internal.Sizes;
import io.heaptape.trace.DriverMemory;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.LongFunction;
import java.util.stream.Stream;

/**
 * What became of the driver's own memory during play, where descriptor pools, command buffers and pipelines are.
 *
 * @param afterLoading its bytes when loading had ended
 * @param atEnd and when play did
 * @param rose whether it ended higher by more than it swings, and than a larger window accounts for
 * @param isGrowing whether it rose all through the run, as a leak does
 */
public record DriverGrowth(long afterLoading, long atEnd, boolean rose, boolean isGrowing) {
    /** A smaller rise is the noise of a driver's own pools. */
    private static final long LEAST_RISE = Sizes.MIB;

    /** A driver pads a swapchain's images, and may keep a copy to present from. */
    private static final int COPIES = 3;

    /** Judges a run whose play ended after so many frames, at a time. With too few frames, time is the clock. */
    public static Optional<DriverGrowth> of(DriverMemory driver, long frames, long endMicros) {
        List<DriverMemory.Sample> samples = driver.samples();
        if (samples.isEmpty()) {
            return Optional.empty();
        }
        boolean byFrames = frames >= Growth.LEAST_TICKS;
        long start = samples.get(0).micros();
        long end = byFrames ? frames : Math.max(1, endMicros - start);
        LongFunction<DriverMemory.Sample> at = clock -> samples.stream()
                .takeWhile(sample -> (byFrames ? sample.frame() : sample.micros() - start) <= clock)
                .reduce(samples.get(0), (earlier, later) -> later);
        SampledLevel level = new SampledLevel(Growth.teardown(end));
        for (int sample = 0; sample < SampledLevel.SAMPLES; sample++) {
            level.set(
                    sample,
                    at.apply(SampledLevel.clockOf(sample, Growth.teardown(end))).outside());
        }
        DriverMemory.Sample first = at.apply(end / Growth.LOADING);
        DriverMemory.Sample last = Stream.of(at.apply(Growth.teardown(end)), samples.get(samples.size() - 1))
                .max(Comparator.comparingLong(DriverMemory.Sample::outside))
                .orElseThrow();
        long rise =
                last.outside() - first.outside() - COPIES * Math.max(0, window(driver, last) - window(driver, first));
        boolean rose = rise >= LEAST_RISE && rise > level.swing();
        return Optional.of(new DriverGrowth(
                first.outside(), last.outside(), rose, rose && level.rises().bytesKeepComing(end)));
    }

    /** The bytes of the newest swapchain. */
    private static long window(DriverMemory driver, DriverMemory.Sample sample) {
        return driver.swapchainsAt(sample.frame()).stream()
                .mapToLong(DriverMemory.Swapchain::bytes)
                .reduce(0, (older, newer) -> newer);
    }
}
