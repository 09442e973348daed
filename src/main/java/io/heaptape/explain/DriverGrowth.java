package io.heaptape.explain;

import io.heaptape.internal.Sizes;
import io.heaptape.trace.DriverMemory;
import java.util.List;
import java.util.Optional;
import java.util.function.LongUnaryOperator;

/**
 * What became of the driver's own memory during play, where descriptor pools, command buffers and pipelines are.
 *
 * @param afterLoading its bytes when loading had ended
 * @param atEnd and when play did
 * @param steady whether it rose all through the run, as a leak does
 */
public record DriverGrowth(long afterLoading, long atEnd, boolean steady) {
    /** A smaller rise is the noise of a driver's own pools. */
    private static final long LEAST_RISE = Sizes.MIB;

    /** Judges the samples of a run whose play ended after so many frames, at a time. With too few frames, time is the clock. */
    static Optional<DriverGrowth> of(List<DriverMemory.Sample> samples, long frames, long endMicros) {
        if (samples.isEmpty()) {
            return Optional.empty();
        }
        boolean byFrames = frames >= Growth.LEAST_TICKS;
        long start = samples.get(0).micros();
        long end = byFrames ? frames : Math.max(1, endMicros - start);
        SampledLevel level = new SampledLevel(Growth.teardown(end));
        LongUnaryOperator at = clock -> samples.stream()
                .takeWhile(sample -> (byFrames ? sample.frame() : sample.micros() - start) <= clock)
                .reduce(samples.get(0), (earlier, later) -> later)
                .outside();
        for (int sample = 0; sample < SampledLevel.SAMPLES; sample++) {
            level.set(sample, at.applyAsLong(SampledLevel.clockOf(sample, Growth.teardown(end))));
        }
        long last = Math.max(
                at.applyAsLong(Growth.teardown(end)),
                samples.get(samples.size() - 1).outside());
        return Optional.of(new DriverGrowth(
                at.applyAsLong(end / Growth.LOADING), last, level.rises().bytesKeepComing(end)));
    }

    public boolean rose() {
        return atEnd - afterLoading >= LEAST_RISE;
    }

    public boolean isGrowing() {
        return steady && rose();
    }
}
