package io.heaptape.report.answer;

import io.heaptape.explain.Explanation;
import io.heaptape.explain.HeapUse;
import io.heaptape.explain.Moment;
import io.heaptape.explain.Suggestions;
import io.heaptape.explain.growth.DriverGrowth;
import io.heaptape.internal.Json;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.report.GroupLists;
import io.heaptape.trace.DriverMemory;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** What {@code explain --json} prints. */
public final class ExplanationJson {
    private ExplanationJson() {}

    public static String of(Explanation why, List<Suggestions.Suggestion> suggestions) {
        Moment moment = why.moment();
        DriverGrowth driver = why.driverGrowth();
        Result packed = why.repacked();
        Map<String, @Nullable Object> object = new LinkedHashMap<>();
        object.put("trace", why.result().trace());
        object.put("allocator", why.result().allocator());
        object.put("device", why.result().device().name());
        object.put("event", moment.event());
        object.put("frame", moment.frame());
        object.put("liveBytes", moment.parts().live());
        object.put("reservedBytes", moment.parts().reserved());
        object.put("floorBytes", why.result().get(Metric.FLOOR_BYTES));
        object.put("floorEvent", why.floor().event());
        object.put(
                "outsideBytes",
                moment.sample().map(DriverMemory.Sample::outside).orElse(null));
        object.put(
                "outsideGrowth",
                driver == null
                        ? null
                        : new TreeMap<>(Map.of(
                                "afterLoadingBytes",
                                driver.afterLoading(),
                                "endBytes",
                                driver.atEnd(),
                                "growing",
                                driver.isGrowing())));
        object.put("swapchainBytes", HeapAnswers.bytes(why.driver().swapchainsAt(moment.frame())));
        object.put("repackedBytes", packed == null ? null : packed.get(Metric.END_RESERVED_BYTES));
        object.put("repackedBy", packed == null ? null : packed.allocator());
        object.put("failedAllocations", why.result().get(Metric.FAILED_ALLOCATIONS));
        object.put("violationCount", why.result().violations().count());
        object.put("groups", GroupLists.json(moment.groups()));
        object.put("heaps", moment.heaps().stream().map(heap -> heap(why, heap)).toList());
        object.put("spills", GroupLists.json(moment.spills()));
        object.put("refusedBlocks", why.outOfMemory().refusals());
        object.put("leaks", GroupLists.json(why.leaks()));
        object.put(
                "growing",
                list(
                        why.growth().growing(),
                        each -> with(GroupLists.json(each.group()), "bytesPerFrame", each.bytesPerFrame())));
        object.put("strandedBytes", why.strandedBlocks().getSum());
        object.put("kept", GroupLists.json(why.growth().kept()));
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
        object.put(
                "churn",
                list(why.churn().transients(), each -> with(GroupLists.json(each.group()), "frames", each.frames())));
        object.put("allocatingFrames", why.churn().stutters());
        object.put(
                "suggestions",
                list(
                        suggestions,
                        each -> new TreeMap<>(Map.of(
                                "what",
                                each.what(),
                                each.isFile() ? "toml" : "allocator",
                                each.allocator(),
                                "peakReservedBytes",
                                each.trial().peakReserved(),
                                "deviceAllocations",
                                each.trial().deviceAllocations()))));
        object.put("notes", why.result().notes());
        return Json.pretty(object);
    }

    private static Map<String, @Nullable Object> heap(Explanation why, HeapUse heap) {
        Map<String, @Nullable Object> object = new LinkedHashMap<>();
        object.put("heap", heap.heap());
        object.put("sizeBytes", heap.isBounded() ? heap.size() : null);
        object.put("liveBytes", heap.live());
        object.put("reservedBytes", heap.reserved());
        object.put("groups", GroupLists.json(why.moment().groupsIn(heap.heap())));
        return object;
    }

    private static <T> List<Map<String, Object>> list(List<T> items, Function<T, Map<String, Object>> entry) {
        return items.stream().limit(GroupLists.LISTED).map(entry).toList();
    }

    private static Map<String, Object> with(Map<String, Object> entry, String key, Object value) {
        entry.put(key, value);
        return entry;
    }
}
