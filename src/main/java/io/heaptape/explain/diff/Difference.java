package io.heaptape.explain.diff;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.config.Strategies;
import io.heaptape.device.DeviceProfile;
import io.heaptape.explain.Explanation;
import io.heaptape.explain.Levels;
import io.heaptape.explain.Moment;
import io.heaptape.explain.MomentFinder;
import io.heaptape.explore.Workers;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.group.GroupNamer;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.trace.DriverMemory;
import io.heaptape.trace.Trace;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Two captures of a program, or two moments of one, by what the program asked for.
 *
 * @param changes every group of either, largest change first
 * @param changesAtEnd the same as play ends; none for two moments
 * @param survivors for two moments, what was made between them and is live at the second; otherwise null
 */
public record Difference(
        Side before,
        Side after,
        List<Figure> figures,
        List<Change> changes,
        List<Change> changesAtEnd,
        @Nullable List<Group> survivors) {
    /**
     * A capture, and its live bytes at a moment.
     *
     * @param at the moment, in words
     * @param outside the driver's own memory as play ends, or at the moment if two are compared
     */
    public record Side(
            String trace,
            String device,
            long floor,
            String at,
            long event,
            long live,
            long failures,
            OptionalLong outside,
            Findings warnings) {}

    /** What a gate can judge. */
    public enum Sort {
        FLOOR,
        END,
        RESERVED,
        HEAPS
    }

    /** A figure in bytes, with words for it such as "the floor". */
    public record Figure(Sort sort, String name, long before, long after) {
        public long growth() {
            return after - before;
        }
    }

    /** What the run of one side found. {@code heaps} has their real sizes, or is null if the trace names no device. */
    private record Measured(
            Side side,
            Moment moment,
            Moment end,
            Levels levels,
            DeviceProfile device,
            @Nullable DeviceProfile heaps) {}

    public record Change(String name, long oldCount, long newCount, long oldBytes, long newBytes) {
        public long growth() {
            return newBytes - oldBytes;
        }
    }

    /** Compares the moments of one name. With no device, each has the sizes of its capture. */
    public static Difference of(Trace before, Trace after, @Nullable DeviceChoice device, String at) {
        List<Measured> both = new ArrayList<>();
        // A real device is opened by one run at a time.
        new Workers(device instanceof DeviceChoice.Real ? 1 : 2, (what, done, total) -> {})
                .map("comparing", List.of(before, after), trace -> measure(trace, device, at, 0, true), both::add);
        Measured old = both.get(0);
        Measured now = both.get(1);
        List<Figure> figures = new ArrayList<>(List.of(
                new Figure(Sort.FLOOR, "the floor", old.side.floor, now.side.floor),
                new Figure(
                        Sort.END,
                        "what is live as play ends",
                        old.end.parts().live(),
                        now.end.parts().live())));
        figures.addAll(levels(old, now, "the peak of "));
        return new Difference(
                old.side, now.side, figures, changes(old.moment, now.moment), changes(old.end, now.end), null);
    }

    /** Compares two moments of one capture. A mark's name as the second means its first use after the first. */
    public static Difference within(Trace trace, @Nullable DeviceChoice device, String from, String to) {
        Measured old = measure(trace, device, from, 0, false);
        Measured now = measure(trace, device, to, old.side.event, false);
        if (now.side.event < old.side.event) {
            throw new HeaptapeException(
                    trace.name(),
                    "--to is event " + now.side.event + ", which comes before --from, event " + old.side.event);
        }
        List<Figure> figures =
                new ArrayList<>(List.of(new Figure(Sort.END, "what is live", old.side.live, now.side.live)));
        figures.addAll(levels(old, now, ""));
        return new Difference(
                old.side,
                now.side,
                figures,
                changes(old.moment, now.moment),
                List.of(),
                now.moment.groupsSince(old.side.event));
    }

    /**
     * The figures for reserved bytes and for each heap's live bytes. Heaps are compared only if both devices have the
     * same memory types.
     */
    private static List<Figure> levels(Measured old, Measured now, String when) {
        List<Figure> figures = new ArrayList<>();
        figures.add(
                old.levels.recorded() >= 0 && now.levels.recorded() >= 0
                        ? new Figure(
                                Sort.RESERVED,
                                when + "what the program reserves",
                                old.levels.recorded(),
                                now.levels.recorded())
                        : new Figure(
                                Sort.RESERVED,
                                when + "what " + Strategies.DEFAULT + " would reserve",
                                old.levels.reserved(),
                                now.levels.reserved()));
        boolean alike = old.device.types().equals(now.device.types())
                && old.device.heaps().size() == now.device.heaps().size();
        for (int heap = 0; alike && heap < now.device.heaps().size(); heap++) {
            String size = now.heaps == null
                    ? ""
                    : " (" + Sizes.format(now.heaps.heaps().get(heap).size()) + ")";
            figures.add(new Figure(
                    Sort.HEAPS,
                    when + "what is live in heap " + heap + size,
                    old.levels.heaps().get(heap),
                    now.levels.heaps().get(heap)));
        }
        return figures;
    }

    private static Measured measure(
            Trace trace, @Nullable DeviceChoice device, String at, long after, boolean highest) {
        Run run = new Run(
                new WithoutFailedRequests(trace),
                Allocators.named(Strategies.DEFAULT),
                device == null ? Explanation.roomy(trace.header()) : device);
        MomentFinder moments = new MomentFinder(run.profile(), at, after);
        Result result = fitting(run.run(moments));
        Moment end = moments.endOfPlay();
        Moment moment = !highest && Words.fold(at).equals(MomentFinder.END)
                ? end
                : moments.named(trace.name(), moments::fullest);
        Levels levels = highest ? moments.highest() : moment.levels();
        DeviceProfile captured = trace.header().device();
        DeviceProfile sizes = device != null && device.driver() != null ? result.device() : captured;
        Side side = new Side(
                trace.name(),
                sizes == null ? "" : sizes.name(),
                result.get(Metric.FLOOR_BYTES),
                moments.title(),
                moment.event(),
                moment.parts().live(),
                levels.failures(),
                (highest ? end : moment)
                        .sample().stream()
                                .mapToLong(DriverMemory.Sample::outside)
                                .findAny(),
                result.warnings());
        return new Measured(side, moment, end, levels, result.device(), device == null ? captured : result.device());
    }

    private static Result fitting(Result result) {
        if (result.newFailures() > 0) {
            throw new HeaptapeException(
                    result.trace(),
                    "does not fit the device, so its groups would be too small: "
                            + result.firstFinding().orElseThrow());
        }
        return result;
    }

    private static List<Change> changes(Moment before, Moment after) {
        Map<String, Group> old =
                before.groups().stream().collect(Collectors.toMap(Group::key, group -> group, Group::and));
        Map<String, Group> now =
                after.groups().stream().collect(Collectors.toMap(Group::key, group -> group, Group::and));
        return Stream.concat(old.keySet().stream(), now.keySet().stream())
                .distinct()
                .map(key -> change(old.get(key), now.get(key)))
                .sorted(Comparator.comparingLong((Change change) -> -Math.abs(change.growth()))
                        .thenComparingLong(change -> -change.newBytes)
                        .thenComparing(Change::name))
                .toList();
    }

    private static Change change(@Nullable Group old, @Nullable Group now) {
        return new Change(
                Stream.of(old, now)
                        .filter(Objects::nonNull)
                        .map(Group::names)
                        .reduce(GroupNamer.Names::and)
                        .orElseThrow()
                        .exact(),
                old == null ? 0 : old.count(),
                now == null ? 0 : now.count(),
                old == null ? 0 : old.bytes(),
                now == null ? 0 : now.bytes());
    }
}
