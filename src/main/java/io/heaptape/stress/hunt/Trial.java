package io.heaptape.stress.hunt;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.files.Gpu;
import io.heaptape.explore.shrink.Rewrites;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.choice.FaultInjection;
import io.heaptape.replay.run.Run;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import io.heaptape.trace.EventList;
import io.heaptape.trace.Header;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * One stress case: events to replay on a device, which may refuse one allocation and one map.
 *
 * @param failingAllocation which device allocation is refused, from 1, or 0 for none; {@code failingMap} is numbered
 *     likewise
 * @param lacks the features that have been removed from it
 */
public record Trial(
        long seed,
        DeviceChoice device,
        DeviceProfile profile,
        List<Event> events,
        long failingAllocation,
        long failingMap,
        Set<Feature> lacks) {
    /** The trial of a seed. A simulated device refuses calls for one seed in four. */
    static Trial of(long seed, DeviceChoice device) {
        DeviceProfile profile = device.gpu(Header.EMPTY).profile();
        // Neighbouring seeds would give Random much the same first numbers.
        Random random = new Random(((seed + 31L * profile.name().hashCode()) * 0x9e3779b97f4a7c15L) >> 16);
        List<Event> events = RandomWorkload.events(random, profile);
        boolean refuses = !(device instanceof DeviceChoice.Real) && Math.floorMod(seed, 4) == 0;
        return new Trial(
                seed,
                device,
                profile,
                events,
                refuses ? 1 + random.nextInt(1 << random.nextInt(5)) : 0,
                refuses ? 1 + random.nextInt(3) : 0,
                Set.of());
    }

    /** Its events, with the device in the header. What is live at the end is no leak. */
    public EventList trace() {
        return new EventList(
                "seed " + seed,
                new Header(Header.STRESS, "seed " + seed, profile, "", "", true),
                events,
                Ending.RUNNING);
    }

    Trial with(List<Event> others) {
        return new Trial(seed, device, profile, others, failingAllocation, failingMap, lacks);
    }

    Trial refusing(long allocation, long map) {
        return new Trial(seed, device, profile, events, allocation, map, lacks);
    }

    Trial withRequests(UnaryOperator<Request.Builder> change) {
        return with(Rewrites.withRequests(
                events, asking -> change.apply(asking.request().toBuilder()).build()));
    }

    Trial withSizesUpTo(long size) {
        return with(Rewrites.withRequests(events, asking -> Rewrites.atMost(asking.request(), size)));
    }

    /** Only a device that is wholly simulated can be changed. */
    Trial withCountLimitOfAtLeast(long count) {
        DeviceProfile.Limits old = profile.limits();
        if (old.maxMemoryAllocationCount() >= count || !(device instanceof DeviceChoice.Simulated)) {
            return this;
        }
        DeviceProfile roomy = new DeviceProfile(
                profile.name(),
                profile.heaps(),
                profile.types(),
                new DeviceProfile.Limits(
                        old.bufferImageGranularity(), old.nonCoherentAtomSize(), count, old.maxMemoryAllocationSize()),
                profile.leastAlignments());
        return new Trial(
                seed,
                new DeviceChoice.Simulated(device.label(), device.source(), Gpu.of(roomy)),
                roomy,
                events,
                failingAllocation,
                failingMap,
                lacks);
    }

    /**
     * This trial with more features removed. All removals are applied again in order, since one can bring another
     * feature back.
     */
    Trial without(Set<Feature> features) {
        Set<Feature> all = new TreeSet<>(lacks);
        all.addAll(features);
        Trial trial = new Trial(seed, device, profile, events, failingAllocation, failingMap, all);
        for (Feature feature : all) {
            trial = feature.removeFrom(trial);
        }
        return trial;
    }

    /** The same events with fewer or earlier refusals, the simplest first. */
    Stream<Trial> simpler() {
        return LongStream.rangeClosed(0, failingAllocation)
                .boxed()
                .flatMap(allocation -> LongStream.rangeClosed(0, failingMap).mapToObj(map -> refusing(allocation, map)))
                .filter(other -> other.failingAllocation < failingAllocation || other.failingMap < failingMap);
    }

    Run run(AllocatorFactory allocator) {
        return new Run(
                trace(),
                allocator,
                device instanceof DeviceChoice.Real
                        ? device
                        : new FaultInjection(device, failingAllocation, failingMap));
    }

    /** What {@code heaptape replay} needs, beside the trace, the allocator and any validation, to do the same. */
    public List<String> options() {
        List<String> options = new ArrayList<>();
        if (!(device instanceof DeviceChoice.Simulated)) {
            options.addAll(List.of("--device", device.source()));
        }
        if (failingAllocation > 0) {
            options.addAll(List.of("--fail-allocation", Long.toString(failingAllocation)));
        }
        if (failingMap > 0) {
            options.addAll(List.of("--fail-map", Long.toString(failingMap)));
        }
        return options;
    }
}
