package io.heaptape.importer;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.VmaParameters;
import io.heaptape.allocator.base.CustomPools;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.device.files.DeviceJson;
import io.heaptape.device.files.FlagNames;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Json;
import io.heaptape.internal.TextInput;
import io.heaptape.record.intent.IntentRule;
import io.heaptape.record.raw.Ids;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import io.heaptape.trace.TraceWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.lwjgl.util.vma.Vma;

/** Reads the JSON of {@code vmaBuildStatsString}, from VMA 2 or 3, as the trace of one moment. */
final class VmaDumpImporter implements Importer {
    private static final Pattern START = Pattern.compile(
            "\\{\\s*\"(General|Total|(Custom|Default)?Pools|DedicatedAllocations|Heap \\d+|MemoryInfo)\"\\s*:");
    private static final Pattern NUMBERED = Pattern.compile("(Heap|Type) (\\d{1,2})");

    @Override
    public String format() {
        return "VMA dump";
    }

    @Override
    public boolean recognises(String start) {
        return START.matcher(start).lookingAt();
    }

    @Override
    public Summary read(TextInput input, TraceWriter events) {
        Fields dump = Json.parse(input.rest(), input.name(), 1);
        if (Stream.of("DefaultPools", "DedicatedAllocations", "Pools", "CustomPools")
                .noneMatch(dump::has)) {
            throw dump.error("the dump lists no allocations; call vmaBuildStatsString with detailedMap set");
        }
        List<String> remarks = new ArrayList<>();
        DeviceProfile device = device(dump, remarks::add);
        Blocks blocks = new Blocks(device, events);
        numbered(dump.objectOrEmpty("DefaultPools"), "Type")
                .forEach((type, key) ->
                        blocks.pool(type, dump.object("DefaultPools").object(key), 0));
        // VMA 3 lists custom pools by type. VMA 2 lists them by id, and dedicated allocations apart.
        numbered(dump.objectOrEmpty("CustomPools"), "Type")
                .forEach((type, key) ->
                        dump.object("CustomPools").objects(key).forEach(pool -> blocks.customPool(type, pool)));
        Fields pools = dump.objectOrEmpty("Pools");
        pools.keys()
                .forEach(key -> blocks.customPool(
                        (int) pools.object(key).between("MemoryTypeIndex", 0, 31), pools.object(key)));
        numbered(dump.objectOrEmpty("DedicatedAllocations"), "Type")
                .forEach((type, key) -> blocks.dedicated(
                        type, dump.object("DedicatedAllocations").objects(key), 0));
        events.write(new Event.Note(Op.MARK, "dump"));
        // What was live at that moment is no leak.
        events.write(new Event.Release("", List.of()));
        return new Summary(
                new Header("vma dump", "", device, "vma", dump.has("General") ? "VMA 3" : "VMA 2", false),
                Ending.PLAIN.withRemarks(remarks));
    }

    /** The keys such as "Heap 0", by their numbers. */
    private static SortedMap<Integer, String> numbered(Fields fields, String word) {
        SortedMap<Integer, String> keys = new TreeMap<>();
        for (String key : fields.keys()) {
            Matcher parts = NUMBERED.matcher(key);
            if (parts.matches() && parts.group(1).equals(word)) {
                keys.put(Integer.parseInt(parts.group(2)), key);
            }
        }
        return keys;
    }

    private static DeviceProfile device(Fields dump, Consumer<String> remarks) {
        Fields info = dump.objectOrSelf("MemoryInfo");
        List<DeviceProfile.Heap> heaps = new ArrayList<>();
        SortedMap<Integer, DeviceProfile.MemoryType> types = new TreeMap<>();
        for (String key : numbered(info, "Heap").values()) {
            Fields heap = info.object(key);
            Fields inHeap = heap.objectOrSelf("MemoryPools");
            numbered(inHeap, "Type")
                    .forEach((type, name) -> types.put(
                            type,
                            new DeviceProfile.MemoryType(heaps.size(), flags(inHeap.object(name), FlagNames.MEMORY))));
            heaps.add(new DeviceProfile.Heap(DeviceJson.clampedSize(heap, "Size"), flags(heap, FlagNames.HEAP)));
        }
        if (!types.isEmpty() && types.lastKey() != types.size() - 1) {
            throw info.error("the dump does not list every memory type up to " + types.lastKey());
        }
        // VMA 2 does not state the limits.
        DeviceProfile.Limits limits = dump.has("General")
                ? DeviceJson.reportedLimits(dump.object("General"), DeviceProfile.MAX_BYTES, remarks)
                : DeviceJson.unstatedLimits(DeviceProfile.MAX_BYTES);
        return dump.checked(() -> new DeviceProfile(
                dump.objectOrEmpty("General").text("GPU", "unnamed device"),
                heaps,
                List.copyOf(types.values()),
                limits));
    }

    /** VMA 2 leaves the vendor off AMD's flags. */
    private static int flags(Fields holder, FlagNames names) {
        holder.put(
                "Flags",
                holder.texts("Flags").stream()
                        .map(flag -> flag.strip().replaceFirst("^(DEVICE_(COHERENT|UNCACHED))$", "$1_AMD"))
                        .toList());
        return names.read(holder, "Flags");
    }

    /** Writes the blocks of a dump, each with its allocations. */
    private record Blocks(DeviceProfile device, TraceWriter events, Ids ids) {
        Blocks(DeviceProfile device, TraceWriter events) {
            this(device, events, new Ids());
        }

        void customPool(int type, Fields pool) {
            Fields blocks = pool.objectOrEmpty("Blocks");
            List<Fields> each = blocks.keys().stream().map(blocks::object).toList();
            // VMA 3 does not say whether the engine fixed the size. A pool that it did not starts with smaller blocks.
            long size = pool.number("BlockSize", pool.number("PreferredBlockSize", 0));
            boolean fixed = pool.objects("DedicatedAllocations").isEmpty()
                    && each.stream().allMatch(block -> block.number("TotalBytes") == size);
            boolean keepsEmpty = fixed && each.stream().anyMatch(block -> block.number("Allocations", 1) == 0);
            Fields counts = pool.objectOrEmpty("BlockCount");
            long id = ids.nextPool();
            events.write(new Event.PoolCreate(new CustomPools.Pool(
                    id,
                    type,
                    pool.text("Algorithm", "").equals("Linear") ? Vma.VMA_POOL_CREATE_LINEAR_ALGORITHM_BIT : 0,
                    fixed ? size : 0,
                    counts.number("Min", keepsEmpty ? each.size() : 0),
                    counts.number("Max", 0))));
            pool(type, pool, id);
        }

        /** The id is that of a custom pool, or 0. */
        void pool(int type, Fields pool, long poolId) {
            Fields blocks = pool.objectOrEmpty("Blocks");
            for (String key : blocks.keys()) {
                Fields block = blocks.object(key);
                long id = block(type, block, "TotalBytes");
                block.objects("Suballocations").stream()
                        .filter(part -> !part.text("Type").equals("FREE"))
                        .forEach(part -> allocation(request(part, type, poolId), id, type, part.number("Offset")));
            }
            dedicated(type, pool.objects("DedicatedAllocations"), poolId);
        }

        void dedicated(int type, List<Fields> allocations, long poolId) {
            allocations.forEach(allocation -> allocation(
                    request(allocation, type, poolId).dedicated(Request.Dedicated.REQUIRED),
                    block(type, allocation, "Size"),
                    type,
                    0));
        }

        private long block(int type, Fields holder, String sizeKey) {
            if (type >= device.types().size()) {
                throw holder.error("memory type " + type + " is in none of the dump's heaps");
            }
            long id = ids.nextBlock();
            events.write(new Event.BlockAllocate(id, type, holder.between(sizeKey, 1, DeviceProfile.MAX_BYTES), 0));
            return id;
        }

        private static Request.Builder request(Fields allocation, int type, long poolId) {
            Kind kind = switch (allocation.text("Type")) {
                case "BUFFER" -> Kind.BUFFER;
                case "IMAGE_LINEAR" -> Kind.LINEAR_IMAGE;
                case "IMAGE_OPTIMAL" -> Kind.OPTIMAL_IMAGE;
                default -> Kind.UNKNOWN;
            };
            Request.Builder request = Request.builder(allocation.between("Size", 1, DeviceProfile.MAX_BYTES))
                    .kind(kind)
                    .usage(allocation.number("Usage", 0))
                    .name(allocation.text("Name", allocation.text("UserData", "")));
            return poolId == 0
                    ? request
                    : request.typeBits(1 << type).vma(new VmaParameters(0, 0, 0, 0, poolId, false));
        }

        private void allocation(Request.Builder asked, long block, int type, long offset) {
            Request request = IntentRule.infer(asked.build(), device, type, true);
            events.write(new Event.Allocate(
                    ids.nextAllocation(), request, new Outcome.Placed(block, offset, type, request.size())));
        }
    }
}
