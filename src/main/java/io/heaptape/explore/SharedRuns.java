package io.heaptape.explore;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.block.DeviceMargins;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.files.Gpu;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Observer;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.trace.Trace;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Skips the runs of a plan whose results cannot differ. Most reports of one GPU differ only in heap sizes, so one run
 * with unlimited heaps stands for every device that is within its {@link DeviceMargins}.
 */
final class SharedRuns {
    /** From so many devices on, one more run is likely to pay. */
    private static final int WORTHWHILE = 4;

    private record Family(Trace trace, AllocatorFactory allocator, Gpu unbounded) {}

    /**
     * The run with unlimited heaps that a family of runs shares. It is made when first needed, and dropped after its
     * last use.
     */
    private static final class Probe implements Observer {
        private final long[] largestBlocks = new long[16];
        private int waiting;
        private boolean made;

        private @Nullable Result result;

        @Override
        public void blockAdded(LiveBlock block) {
            largestBlocks[block.heap()] =
                    Math.max(largestBlocks[block.heap()], block.block().size());
        }

        synchronized Optional<Result> resultOn(Family family, DeviceProfile device) {
            if (!made && waiting >= WORTHWHILE) {
                made = true;
                result = make(family);
            }
            Optional<Result> alike = Optional.ofNullable(result)
                    .filter(roomy -> hasRoom(device, roomy))
                    .map(roomy -> roomy.on(device));
            if (--waiting == 0) {
                result = null;
            }
            return alike;
        }

        private @Nullable Result make(Family family) {
            Result roomy = new Run(family.trace, family.allocator, new DeviceChoice.Simulated("", "", family.unbounded))
                    .run(this);
            // A failure's message has the device's figures in it.
            return roomy.failures().count() == 0 ? roomy : null;
        }

        private boolean hasRoom(DeviceProfile device, Result roomy) {
            return DeviceMargins.allowsCount(device, roomy.get(Metric.PEAK_BLOCKS))
                    && IntStream.range(0, device.heaps().size())
                            .allMatch(heap -> DeviceMargins.allowsInHeap(
                                    device,
                                    heap,
                                    roomy.heaps().get(heap).getOrDefault(Metric.PEAK_RESERVED_BYTES, 0L),
                                    largestBlocks[heap]));
        }
    }

    private final Map<Family, Probe> probes = new HashMap<>();

    SharedRuns(List<Run> plan) {
        plan.forEach(replay ->
                familyOf(replay).ifPresent(family -> probes.computeIfAbsent(family, unused -> new Probe()).waiting++));
    }

    /**
     * The family with which a run can share its result, if any. A run on the capture device has none, since its
     * requests are not restated.
     */
    private static Optional<Family> familyOf(Run replay) {
        return replay.device() instanceof DeviceChoice.Simulated simulated
                        && simulated.given() != null
                        && simulated.given().remarks().isEmpty()
                        && !simulated
                                .given()
                                .profile()
                                .equals(replay.trace().header().device())
                        && DeviceMargins.appliesTo(replay.allocator())
                ? Optional.of(new Family(
                        replay.trace(), replay.allocator(), simulated.given().unbounded()))
                : Optional.empty();
    }

    /** The result of one of the plan's runs. */
    Result run(Run replay) {
        return familyOf(replay)
                .flatMap(family -> Objects.requireNonNull(probes.get(family))
                        .resultOn(
                                family,
                                replay.device().gpu(replay.trace().header()).profile()))
                .orElseGet(replay::run);
    }
}
