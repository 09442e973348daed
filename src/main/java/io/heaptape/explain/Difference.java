package io.heaptape.explain;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.config.Strategies;
import io.heaptape.device.DeviceProfile;
import io.heaptape.replay.check.Findings;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.group.Kinship;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.trace.Trace;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Two captures of a program, by groups. It is about what the program asked for, so no allocator plays a part.
 *
 * @param changes every group of either, largest change first
 */
public record Difference(Side before, Side after, String at, List<Change> changes) {
    /** A capture, and its live bytes at the moment. */
    public record Side(String trace, String device, long floor, long event, long live, Findings warnings) {}

    public record Change(String name, long oldCount, long newCount, long oldBytes, long newBytes) {
        public long growth() {
            return newBytes - oldBytes;
        }
    }

    /** Compares the moments of one name. With no device, each has the sizes of its capture. */
    public static Difference of(Trace before, Trace after, @Nullable DeviceChoice device, String at) {
        Map<String, Group> old = new HashMap<>();
        Map<String, Group> now = new HashMap<>();
        Side first = side(before, device, at, old);
        Side second = side(after, device, at, now);
        return new Difference(
                first,
                second,
                at,
                Stream.concat(old.keySet().stream(), now.keySet().stream())
                        .distinct()
                        .map(key -> change(old.get(key), now.get(key)))
                        .sorted(Comparator.comparingLong((Change change) -> -Math.abs(change.growth()))
                                .thenComparingLong(change -> -change.newBytes)
                                .thenComparing(Change::name))
                        .toList());
    }

    private static Side side(Trace trace, @Nullable DeviceChoice device, String at, Map<String, Group> groups) {
        Run run = new Run(
                trace,
                Allocators.named(Strategies.DEFAULT),
                device == null ? Explanation.roomy(trace.header()) : device);
        Landmarks landmarks = new Landmarks(at);
        Result result = run.run(landmarks);
        if (result.newFailures() > 0) {
            throw new HeaptapeException(
                    trace.name(),
                    "does not fit the device, so its groups would be too small: "
                            + result.firstFinding().orElseThrow());
        }
        Moment moment = Moment.after(result, landmarks.event(result, landmarks.fullest()));
        run.run(moment);
        moment.groups().forEach(group -> groups.put(group.key(), group));
        DeviceProfile sizes = device != null && device.driver() != null
                ? result.device()
                : trace.header().device();
        return new Side(
                trace.name(),
                sizes == null ? "" : sizes.name(),
                result.get(Metric.FLOOR_BYTES),
                moment.event(),
                moment.parts().live(),
                result.warnings());
    }

    private static Change change(@Nullable Group old, @Nullable Group now) {
        return new Change(
                Stream.of(old, now)
                        .filter(Objects::nonNull)
                        .map(Group::names)
                        .reduce(Kinship.Names::and)
                        .orElseThrow()
                        .exact(),
                old == null ? 0 : old.count(),
                now == null ? 0 : now.count(),
                old == null ? 0 : old.bytes(),
                now == null ? 0 : now.bytes());
    }

    public long floorGrowth() {
        return after.floor - before.floor;
    }
}
