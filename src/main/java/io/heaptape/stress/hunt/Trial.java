package io.heaptape.stress.hunt;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceProfile;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.choice.Faults;
import io.heaptape.replay.run.Run;
import io.heaptape.trace.Event;
import io.heaptape.trace.EventList;
import io.heaptape.trace.Header;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.function.UnaryOperator;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Some events on a device, which may refuse one allocation and one map.
 *
 * @param failingAllocation which device allocation is refused, from 1; or 0 for none. So too {@code failingMap}
 */
public record Trial(long seed, DeviceChoice device, EventList trace, long failingAllocation, long failingMap) {
    /** The trial of a seed. A simulated device refuses calls for one seed in four. */
    static Trial of(long seed, DeviceChoice device) {
        DeviceProfile profile = device.gpu(Header.EMPTY).profile();
        // Neighbouring seeds would give Random much the same first numbers.
        Random random = new Random(((seed + 31L * profile.name().hashCode()) * 0x9e3779b97f4a7c15L) >> 16);
        Header header = new Header("stress", "seed " + seed, profile, "", "", true);
        EventList trace = new EventList("seed " + seed, header, Engine.events(random, profile));
        boolean refuses = !(device instanceof DeviceChoice.Real) && Math.floorMod(seed, 4) == 0;
        return new Trial(
                seed,
                device,
                trace,
                refuses ? 1 + random.nextInt(1 << random.nextInt(5)) : 0,
                refuses ? 1 + random.nextInt(3) : 0);
    }

    DeviceProfile profile() {
        return Objects.requireNonNull(trace.header().device());
    }

    Trial with(List<Event> events) {
        return new Trial(
                seed, device, new EventList(trace.name(), trace.header(), events), failingAllocation, failingMap);
    }

    Trial withRequests(UnaryOperator<Request> change) {
        return with(trace.events().stream()
                .map(event -> event instanceof Event.Allocate allocate
                        ? new Event.Allocate(allocate.id(), change.apply(allocate.request()), null)
                        : event)
                .toList());
    }

    /** The same events with fewer or earlier refusals, the simplest first. */
    Stream<Trial> simpler() {
        return LongStream.rangeClosed(0, failingAllocation)
                .boxed()
                .flatMap(allocation -> LongStream.rangeClosed(0, failingMap)
                        .mapToObj(map -> new Trial(seed, device, trace, allocation, map)))
                .filter(other -> other.failingAllocation < failingAllocation || other.failingMap < failingMap);
    }

    Run run(AllocatorFactory allocator) {
        return new Run(
                trace,
                allocator,
                device instanceof DeviceChoice.Real ? device : new Faults(device, failingAllocation, failingMap));
    }

    /** What {@code heaptape replay} needs, beside the trace and the allocator, to do the same. */
    public List<String> options() {
        List<String> options = new ArrayList<>();
        if (device instanceof DeviceChoice.Real real) {
            options.addAll(List.of("--device", device.source()));
            options.addAll(real.validate() ? List.of("--validate") : List.of());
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
