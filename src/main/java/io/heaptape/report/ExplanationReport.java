package io.heaptape.report;

import io.heaptape.explain.Churn;
import io.heaptape.explain.Explanation;
import io.heaptape.explain.Growth;
import io.heaptape.explain.Moment;
import io.heaptape.explain.Suggestions;
import io.heaptape.internal.Json;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Table;
import io.heaptape.internal.Words;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What {@code explain} prints: one screen, or JSON. */
public final class ExplanationReport {
    private static final int GROUPS = 8;
    private static final int ROWS = 3;
    /** The longest list in JSON. */
    private static final int LISTED = 1000;

    static final int NAME_CHARS = 200;

    private final Explanation why;
    private final Result result;
    private final Moment.Parts parts;
    private final StringBuilder text = new StringBuilder();

    private ExplanationReport(Explanation why) {
        this.why = why;
        this.result = why.result();
        this.parts = why.moment().parts();
    }

    public static String text(Explanation why) {
        ExplanationReport report = new ExplanationReport(why);
        report.head();
        report.groups();
        report.leaks();
        report.waste();
        report.churn();
        report.suggestions();
        return report.text.toString();
    }

    private void line(String line) {
        text.append(Words.printable(line)).append('\n');
    }

    private void section(String title) {
        text.append('\n');
        line(title);
    }

    private void head() {
        line(result.trace() + ": " + result.allocator()
                + (result.device().name().isEmpty()
                        ? ""
                        : " on " + result.device().name()));
        line("At " + moment(why.at()) + " (event " + why.moment().event()
                + (result.get(Metric.FRAMES) > 0
                        ? ", after frame " + why.moment().frame() + " of " + result.get(Metric.FRAMES)
                        : "")
                + "), " + Sizes.format(parts.reserved()) + " is reserved for " + Sizes.format(parts.live())
                + " that is live.");
        why.moment()
                .outside()
                .ifPresent(bytes -> line("When it was recorded, the driver had " + Sizes.format(bytes)
                        + " in use beyond the program's blocks."));
        text.append(TextReport.findings(result, 1, "").text());
        result.notes().forEach(this::line);
    }

    /** A moment that the user named, in words. */
    static String moment(String at) {
        return Words.fold(at).matches("peak|end")
                ? "the " + Words.fold(at)
                : at.matches("\\d+") ? "the chosen moment" : Words.quote(at);
    }

    private void groups() {
        List<Group> groups = why.moment().groups();
        if (!groups.isEmpty()) {
            section("Where the memory is:");
            table(groups, GROUPS, parts.live());
        }
    }

    private void table(List<Group> groups, int most, long whole) {
        Table table = new Table("rrrl");
        int shown = groups.size() <= most + 1 ? groups.size() : most;
        groups.subList(0, shown)
                .forEach(group -> table.row(
                        Sizes.format(group.bytes()), percent(group.bytes(), whole), group.count() + " x", name(group)));
        List<Group> rest = groups.subList(shown, groups.size());
        if (!rest.isEmpty()) {
            table.row(
                    Sizes.format(bytes(rest)),
                    percent(bytes(rest), whole),
                    rest.stream().mapToLong(Group::count).sum() + " x",
                    "(" + rest.size() + " more groups)");
        }
        text.append(table.text("  "));
    }

    private void leaks() {
        if (why.leaks().isEmpty()) {
            section(
                    why.running()
                            ? "The capture ends while the program runs, so only growth can show a leak."
                            : "Nothing leaks.");
        } else {
            section("Leaks, " + Sizes.format(bytes(why.leaks())) + " in all:");
            table(why.leaks(), ROWS, bytes(why.leaks()));
        }
        LongSummaryStatistics empty = why.emptyBlocksAtEnd();
        if (empty.getCount() > 0) {
            line(Sizes.format(empty.getSum()) + " in " + Words.count(empty.getCount(), "block")
                    + " is empty at the end: spare, or a missing vkFreeMemory.");
        }
        growth(empty.getCount() > 0);
    }

    private void growth(boolean besideEmptyBlocks) {
        List<Growth.Growing> growing = why.growth().growing();
        // In a trace that has come to its end, what was kept has been listed as leaks.
        List<Group> kept = why.running() ? why.growth().kept() : List.of();
        if (!why.growth().isJudged()) {
            line("There are too few frames, or else destroys, to tell growth from loading.");
        } else if (!growing.isEmpty()) {
            line("Still growing" + more(growing.size()) + ":");
            Table table = new Table("rrl");
            growing.stream()
                    .limit(ROWS)
                    .forEach(each -> table.row(
                            each.bytesPerFrame() > 0
                                    ? "+" + Sizes.format(each.bytesPerFrame()) + " a frame,"
                                    : each.group().count() + " x,",
                            "to " + Sizes.format(each.group().bytes()),
                            name(each.group())));
            text.append(table.text("  "));
        } else if (kept.isEmpty()) {
            line(besideEmptyBlocks ? "No group of resources keeps growing." : "Nothing keeps growing.");
        }
        if (!kept.isEmpty()) {
            line("Kept, " + Sizes.format(bytes(kept))
                    + ": made after loading and never freed. A cache that is levelling off, or a leak:");
            table(kept, ROWS, bytes(kept));
        }
    }

    private void waste() {
        if (parts.reserved() <= parts.live()) {
            section("Nothing is wasted.");
            return;
        }
        section("Waste, " + Sizes.format(parts.reserved() - parts.live()) + ": "
                + Stream.of(
                                Map.entry("at the ends of blocks", parts.tails()),
                                Map.entry("in empty blocks", parts.empty()),
                                Map.entry("in holes", parts.holes()),
                                Map.entry("in padding", parts.padding()))
                        .filter(part -> part.getValue() > 0)
                        .sorted(Comparator.comparingLong(part -> -part.getValue()))
                        .map(part -> Sizes.format(part.getValue()) + " " + part.getKey())
                        .collect(Collectors.joining(", "))
                + ".");
        Map<LiveBlock, List<Moment.Pin>> byBlock = why.moment().pins().stream()
                .collect(Collectors.groupingBy(
                        pin -> pin.allocation().block(), LinkedHashMap::new, Collectors.toList()));
        byBlock.values().stream()
                .sorted(Comparator.comparingLong(pins -> -pins.get(0).pinnedBytes() * pins.size()))
                .limit(ROWS)
                .forEach(this::pinned);
        if (byBlock.size() > ROWS) {
            line("  In all, "
                    + Sizes.format(why.moment().pins().stream()
                            .mapToLong(Moment.Pin::pinnedBytes)
                            .sum()) + " is pinned in " + byBlock.size() + " blocks.");
        }
        Result packed = why.repacked();
        if (packed != null) {
            long fresh = packed.get(Metric.END_RESERVED_BYTES);
            line("  Packed afresh"
                    + (packed.allocator().equals(result.allocator())
                            ? ""
                            : " by " + packed.allocator() + ", standing in for the engine's allocator")
                    + ", it would take " + Sizes.format(fresh)
                    + (fresh < parts.reserved()
                            ? ": " + Sizes.format(parts.reserved() - fresh) + " less."
                            : ", so defragmenting would win nothing."));
        }
    }

    private void pinned(List<Moment.Pin> pins) {
        Moment.Pin first = pins.get(0);
        List<Group> groups = Group.of(pins.stream().map(Moment.Pin::allocation).toList());
        line("  " + Sizes.format(first.pinnedBytes() * pins.size()) + " of block "
                + first.allocation().block().block().id() + " is pinned by " + Sizes.format(bytes(groups)) + " in "
                + (pins.size() == 1
                        ? "#" + first.allocation().id() + ", " + Words.shorten(first.name(), NAME_CHARS)
                        : pins.size() + " allocations" + (groups.size() > 1 ? ", led by " : " of ")
                                + name(groups.get(0))));
    }

    private void churn() {
        long frames = result.get(Metric.FRAMES);
        if (frames < 2) {
            return;
        }
        if (frames < Growth.LEAST_TICKS) {
            section("There are too few frames to say what is made and destroyed in each.");
            return;
        }
        List<Churn.Transient> transients = why.churn().transients();
        section(
                transients.isEmpty()
                        ? "Nothing is made and destroyed frame after frame."
                        : "Made and destroyed frame after frame" + more(transients.size()) + ":");
        Table table = new Table("rrrl");
        transients.stream()
                .limit(ROWS)
                .forEach(each -> table.row(
                        Sizes.format(each.group().bytes() / each.frames()) + " a frame,",
                        "for " + each.frames() + " frames",
                        each.group().count() + " x",
                        name(each.group())));
        text.append(table.text("  "));
        line(
                why.churn().stutters() == 0
                        ? "The device allocates nothing after the first frame."
                        : "The device allocates in " + Words.count(why.churn().stutters(), "frame")
                                + " after the first, which may stutter: "
                                + why.churn().worstStutters().stream()
                                        .map(each -> each.frame() + " (" + Sizes.format(each.bytes()) + ")")
                                        .collect(Collectors.joining(", "))
                                + (why.churn().stutters()
                                                > why.churn().worstStutters().size()
                                        ? " and more."
                                        : "."));
    }

    private void suggestions() {
        if (why.suggestions().isEmpty()) {
            section(
                    result.newFailures() > 0
                            ? "No change to the allocator that was tried makes it fit."
                            : "Nothing worth changing in the allocator was found.");
            return;
        }
        section("What to try, each replayed, against a peak of " + Sizes.format(result.get(Metric.PEAK_RESERVED_BYTES))
                + " in " + Words.count(result.get(Metric.DEVICE_ALLOCATIONS), "device allocation") + ":");
        for (Suggestions.Suggestion each : why.suggestions()) {
            long peak = each.result().get(Metric.PEAK_RESERVED_BYTES);
            line("  " + each.what() + ": "
                    + (result.newFailures() > 0
                            ? "nothing fails, at "
                            : signed(peak - result.get(Metric.PEAK_RESERVED_BYTES)) + ", to ")
                    + Sizes.format(peak) + ", in "
                    + Words.count(each.result().get(Metric.DEVICE_ALLOCATIONS), "device allocation") + ".");
            (each.isFile() ? "# for --allocator FILE.toml\n" + each.allocator() : "--allocator " + each.allocator())
                    .lines()
                    .forEach(option -> line("      " + option));
        }
        why.suggestions().get(0).result().notes().stream()
                .filter(note -> !result.notes().contains(note))
                .forEach(this::line);
    }

    private static String more(int groups) {
        return groups > ROWS ? " (the largest " + ROWS + " of " + groups + " groups)" : "";
    }

    static String signed(long bytes) {
        return (bytes > 0 ? "+" : "") + Sizes.format(bytes);
    }

    private static String percent(long part, long whole) {
        return Math.round(100.0 * (double) part / (double) Math.max(1, whole)) + "%";
    }

    private static String name(Group group) {
        return Words.shorten(group.name(), NAME_CHARS);
    }

    private static long bytes(List<Group> groups) {
        return groups.stream().mapToLong(Group::bytes).sum();
    }

    public static String json(Explanation why) {
        Moment moment = why.moment();
        Result packed = why.repacked();
        Map<String, @Nullable Object> object = new LinkedHashMap<>();
        object.put("trace", why.result().trace());
        object.put("allocator", why.result().allocator());
        object.put("device", why.result().device().name());
        object.put("event", moment.event());
        object.put("frame", moment.frame());
        object.put("liveBytes", moment.parts().live());
        object.put("reservedBytes", moment.parts().reserved());
        object.put("outsideBytes", moment.outside().stream().boxed().findAny().orElse(null));
        object.put("repackedBytes", packed == null ? null : packed.get(Metric.END_RESERVED_BYTES));
        object.put("repackedBy", packed == null ? null : packed.allocator());
        object.put("failedAllocations", why.result().get(Metric.FAILED_ALLOCATIONS));
        object.put("violationCount", why.result().violations().count());
        object.put("groups", withRest(moment.groups()));
        object.put("leaks", withRest(why.leaks()));
        object.put(
                "growing",
                list(why.growth().growing(), each -> with(entry(each.group()), "bytesPerFrame", each.bytesPerFrame())));
        object.put("kept", withRest(why.growth().kept()));
        object.put(
                "pins",
                list(
                        moment.pins(),
                        pin -> new TreeMap<>(Map.of(
                                "id",
                                pin.allocation().id(),
                                "name",
                                pin.name(),
                                "bytes",
                                pin.allocation().bytes(),
                                "pinnedBytes",
                                pin.pinnedBytes(),
                                "block",
                                pin.allocation().block().block().id()))));
        object.put("churn", list(why.churn().transients(), each -> with(entry(each.group()), "frames", each.frames())));
        object.put("allocatingFrames", why.churn().stutters());
        object.put(
                "suggestions",
                list(
                        why.suggestions(),
                        each -> new TreeMap<>(Map.of(
                                "what",
                                each.what(),
                                each.isFile() ? "toml" : "allocator",
                                each.allocator(),
                                "peakReservedBytes",
                                each.result().get(Metric.PEAK_RESERVED_BYTES),
                                "deviceAllocations",
                                each.result().get(Metric.DEVICE_ALLOCATIONS)))));
        object.put("notes", why.result().notes());
        return Json.pretty(object);
    }

    /** The last entry of a list that is cut stands for the rest, so that the sums stay whole. */
    static List<Map<String, Object>> withRest(List<Group> groups) {
        List<Map<String, Object>> entries = new ArrayList<>(list(groups, ExplanationReport::entry));
        List<Group> rest = groups.subList(entries.size(), groups.size());
        rest.stream()
                .reduce(Group::and)
                .ifPresent(all ->
                        entries.add(with(entry(all), "name", "(" + Words.count(rest.size(), "more group") + ")")));
        return entries;
    }

    private static <T> List<Map<String, Object>> list(List<T> items, Function<T, Map<String, Object>> entry) {
        return items.stream().limit(LISTED).map(entry).toList();
    }

    private static Map<String, Object> entry(Group group) {
        return with(
                with(with(new LinkedHashMap<>(), "name", group.name()), "count", group.count()),
                "bytes",
                group.bytes());
    }

    private static Map<String, Object> with(Map<String, Object> entry, String key, Object value) {
        entry.put(key, value);
        return entry;
    }
}
