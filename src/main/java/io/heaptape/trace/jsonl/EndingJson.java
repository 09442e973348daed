package io.heaptape.trace.jsonl;

import io.heaptape.allocator.config.RequestJson;
import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Fields;
import io.heaptape.internal.JsonLine;
import io.heaptape.trace.Abandoned;
import io.heaptape.trace.DriverMemory;
import io.heaptape.trace.Ending;
import java.util.List;
import java.util.Map;

/** An ending as the last line of JSON Lines. */
public final class EndingJson {
    private EndingJson() {}

    static Map<String, Object> write(Ending ending) {
        return new JsonLine()
                .put("op", "end")
                .put("running", ending.running(), false)
                .put("leaked", ending.leaked(), List.of())
                .put(
                        "abandoned",
                        ending.abandoned().stream().map(EndingJson::write).toList(),
                        List.of())
                .put(
                        "samples",
                        ending.driver().samples().stream()
                                .map(EndingJson::write)
                                .toList(),
                        List.of())
                .put(
                        "swapchains",
                        ending.driver().swapchains().stream()
                                .map(EndingJson::write)
                                .toList(),
                        List.of())
                .put("remarks", ending.remarks(), List.of())
                .values();
    }

    private static Map<String, Object> write(Abandoned abandoned) {
        JsonLine first = new JsonLine();
        RequestJson.write(abandoned.first(), first);
        return new JsonLine()
                .put("sort", abandoned.sort(), Abandoned.Sort.BLOCK)
                .put("count", abandoned.count())
                .put("bytes", abandoned.bytes())
                .put("first", first.values())
                .values();
    }

    private static Map<String, Object> write(DriverMemory.Sample sample) {
        return new JsonLine()
                .put("micros", sample.micros())
                .put("frame", sample.frame(), 0L)
                .put("afterFailure", sample.afterFailure(), false)
                .put(
                        "heaps",
                        sample.heaps().stream()
                                .map(heap -> new JsonLine()
                                        .put("usage", heap.usage())
                                        .put("budget", heap.budget())
                                        .put("blocks", heap.blocks())
                                        .values())
                                .toList())
                .values();
    }

    public static Map<String, Object> write(DriverMemory.Swapchain swapchain) {
        return new JsonLine()
                .put("images", Integer.toUnsignedLong(swapchain.images()))
                .put("width", Integer.toUnsignedLong(swapchain.width()))
                .put("height", Integer.toUnsignedLong(swapchain.height()))
                .put("layers", Integer.toUnsignedLong(swapchain.layers()), 1L)
                .put("format", Integer.toUnsignedLong(swapchain.format()))
                .put("createdAfter", swapchain.createdAfter())
                .put("destroyedAfter", swapchain.destroyedAfter(), -1L)
                .values();
    }

    public static Ending read(Fields line) {
        line.only("op", "running", "leaked", "abandoned", "samples", "swapchains", "remarks");
        return new Ending(
                line.flag("running"),
                line.numbers("leaked"),
                line.objects("abandoned").stream().map(EndingJson::abandoned).toList(),
                new DriverMemory(
                        line.objects("samples").stream().map(EndingJson::sample).toList(),
                        line.objects("swapchains").stream()
                                .map(EndingJson::swapchain)
                                .toList()),
                line.texts("remarks"));
    }

    private static Abandoned abandoned(Fields entry) {
        entry.only("sort", "count", "bytes", "first");
        return new Abandoned(
                entry.choice("sort", Abandoned.Sort.BLOCK),
                RequestJson.read(entry.object("first").only(RequestJson.KEYS)),
                entry.between("count", 1, DeviceProfile.MAX_BYTES),
                bytes(entry, "bytes"));
    }

    private static DriverMemory.Sample sample(Fields entry) {
        entry.only("micros", "frame", "afterFailure", "heaps");
        return new DriverMemory.Sample(
                entry.number("micros"),
                entry.number("frame", 0),
                entry.flag("afterFailure"),
                entry.objects("heaps").stream()
                        .map(heap -> heap.only("usage", "budget", "blocks"))
                        .map(heap -> new DriverMemory.Heap(
                                bytes(heap, "usage"), bytes(heap, "budget"), bytes(heap, "blocks")))
                        .toList());
    }

    private static DriverMemory.Swapchain swapchain(Fields entry) {
        entry.only("images", "width", "height", "layers", "format", "createdAfter", "destroyedAfter");
        return new DriverMemory.Swapchain(
                entry.bits("images"),
                entry.bits("width"),
                entry.bits("height"),
                entry.bits("layers", 1),
                entry.bits("format"),
                entry.number("createdAfter"),
                entry.number("destroyedAfter", -1));
    }

    private static long bytes(Fields entry, String key) {
        return entry.between(key, 0, DeviceProfile.MAX_BYTES);
    }
}
