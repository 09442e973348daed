package io.heaptape.report.html;

import io.heaptape.device.DeviceProfile;
import io.heaptape.explain.Moment;
import io.heaptape.explain.MomentFinder;
import io.heaptape.explore.Comparison;
import io.heaptape.internal.Words;
import io.heaptape.replay.Finding;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.measure.Observer;
import io.heaptape.replay.measure.Result;
import io.heaptape.report.TextReport;
import io.heaptape.report.answer.HeapAnswers;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** What the page knows of one run, which is replayed once more for it, now that its length and peak are known. */
final class RunData {
    // Shared among a page's runs, and no run takes more than half. They keep the page under 5 MB.
    private static final int ITEMS = 50_000;
    private static final int SPANS = 80_000;
    private static final int HISTORY_CHARS = 1_200_000;
    private static final int TIMELINE_POINTS = 6000;

    /** Spans grow as the square of this. */
    private static final int POINTS = 240;

    private static final int FINDINGS = 20;

    /**
     * What a run's pictures must be able to show.
     *
     * @param moments events, beside the peak and the first failure
     * @param groups the keys of groups
     * @param block the id of a block, or -1
     */
    record Wanted(Set<Long> moments, Set<String> groups, long block) {
        static final Wanted NOTHING = new Wanted(Set.of(), Set.of(), -1);
    }

    final Map<String, Object> data = new TreeMap<>();
    private final List<Group> groups;

    /** One of so many runs in a page. With {@code zoomable}, it has a timeline of many more points too. */
    RunData(Comparison.Row row, int runs, Wanted wanted, boolean zoomable) {
        Result result = row.result();
        int sharers = Math.max(2, runs);
        Set<Long> moments = new HashSet<>(wanted.moments);
        moments.add(result.peakEvent());
        result.firstFinding().ifPresent(first -> moments.add(first.event()));
        Axis axis = new Axis(result, (int) (POINTS / Math.sqrt(runs)), moments);
        Timeline levels = new Timeline(result, axis);
        GroupLifetimes lifetimes = new GroupLifetimes(axis, SPANS / sharers, wanted.groups);
        BlockMapData map = new BlockMapData(result, ITEMS / sharers, moments);
        Highlights highlights = new Highlights();
        MomentFinder finder = new MomentFinder(result.device());
        List<Observer> observers = new ArrayList<>(List.of(axis, levels, lifetimes, map, highlights, finder));
        Map<String, Supplier<Object>> parts = new HashMap<>(Map.of("levels", levels::data, "groups", lifetimes::data));
        if (!map.isComplete()) {
            BlockHistories histories = new BlockHistories(axis, HISTORY_CHARS / sharers, wanted.block);
            observers.add(histories);
            parts.put("histories", histories::data);
        }
        if (zoomable) {
            Axis fine = new Axis(result, TIMELINE_POINTS / sharers, Set.of());
            Timeline timeline = new Timeline(result, fine);
            observers.addAll(List.of(fine, timeline));
            parts.put("timeline", timeline::data);
        }
        row.replay().run(observers.toArray(Observer[]::new));
        Moment peak = finder.instantOfPeak();
        groups = lifetimes.groups();
        parts.forEach((key, part) -> data.put(key, part.get()));
        data.put("atlas", map.data(groups));
        data.putAll(highlights.data(peak));
        data.put("block", wanted.block >= 0 ? wanted.block : peak.mostFragmented());
        describe(row);
    }

    private void describe(Comparison.Row row) {
        Result result = row.result();
        DeviceProfile device = result.device();
        result.totals().forEach((metric, value) -> data.put(metric.key(), value));
        data.put("trace", Words.printable(result.trace()));
        data.put("allocator", Words.printable(result.allocatorAndVersion()));
        data.put("device", Words.quote(row.device()).replaceAll("^\"|\"$", ""));
        data.put("ratio", TextReport.ratio(result));
        data.put("costBytes", row.cost());
        data.put("dominated", row.dominated());
        data.put("peakEvent", result.peakEvent());
        data.put("notes", result.notes().stream().map(Words::printable).toList());
        data.put("violationCount", result.violations().count());
        data.put("violations", list(result.violations()));
        data.put("failures", list(result.failures()));
        data.put(
                "failureEvents",
                result.failures().kept().stream().map(Finding::event).toList());
        // A heap of no known size has 0.
        data.put(
                "heaps",
                IntStream.range(0, device.heaps().size())
                        .mapToObj(heap -> List.of(
                                HeapAnswers.name(device, heap),
                                device.heaps().get(heap).size() % DeviceProfile.MAX_BYTES))
                        .toList());
    }

    private static List<List<Object>> list(Findings findings) {
        return findings.kept().stream()
                .limit(FINDINGS)
                .map(found -> List.<Object>of(found.event(), found.rule(), found.message()))
                .toList();
    }

    /** The indexes, among the page's groups, of those that some others stand for. */
    List<Integer> indexesOf(List<Group> others) {
        Set<String> keys = others.stream().map(Group::key).collect(Collectors.toSet());
        return IntStream.range(0, groups.size())
                .filter(i -> groups.get(i).keys().anyMatch(keys::contains))
                .boxed()
                .toList();
    }
}
