package io.heaptape.trace.jsonl;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.base.CustomPools;
import io.heaptape.allocator.config.RequestJson;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.files.DeviceJson;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Words;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/** Reads single lines of a JSON Lines trace. */
public final class JsonLinesParser {
    private static final List<Op> OPS = List.of(Op.values());
    private static final Map<Op, List<String>> KEYS = new EnumMap<>(Op.class);

    static {
        for (Op op : OPS) {
            List<String> keys = new ArrayList<>(List.of("op", "thread", "micros"));
            keys.addAll(ownKeys(op));
            if (op == Op.SELECT || op == Op.ALLOCATE || op == Op.ALIAS) {
                keys.addAll(RequestJson.KEYS);
            }
            KEYS.put(op, keys);
        }
    }

    private JsonLinesParser() {}

    private static List<String> ownKeys(Op op) {
        return switch (op) {
            case SELECT -> List.of("type");
            case ALLOCATE -> List.of("id", "block", "offset", "type", "granted", "failed");
            case ALIAS -> List.of("id", "of", "offset");
            case MAP -> List.of("id", "offset", "size", "failed");
            case FLUSH, INVALIDATE -> List.of("id", "offset", "size");
            case UNMAP, DESTROY, MISBIND -> List.of("id");
            case RELEASE -> List.of("route", "ids");
            case FRAME -> List.of();
            case MARK -> List.of("name");
            case NAME -> List.of("id", "name");
            case GAP -> List.of("what");
            case BLOCK_ALLOCATE -> List.of("block", "type", "size", "result");
            case POOL_CREATE -> List.of("pool", "type", "flags", "blockSize", "minBlocks", "maxBlocks");
            case POOL_DESTROY -> List.of("pool");
            case BLOCK_MAP -> List.of("block", "result");
            case BLOCK_FREE, BLOCK_UNMAP -> List.of("block");
            case BLOCK_FLUSH, BLOCK_INVALIDATE -> List.of("block", "offset", "size");
        };
    }

    public static boolean isHeader(Fields line) {
        return Words.fold(line.text("op")).equals("header");
    }

    public static boolean isEnding(Fields line) {
        return Words.fold(line.text("op")).equals("end");
    }

    public static Header header(Fields line) {
        line.only("op", "source", "program", "allocator", "allocatorVersion", "synthetic", "device");
        return new Header(
                RequestJson.text(line, "source"),
                RequestJson.text(line, "program"),
                line.has("device") ? DeviceJson.read(line.object("device"), "recorded") : null,
                RequestJson.text(line, "allocator"),
                RequestJson.text(line, "allocatorVersion"),
                line.flag("synthetic"));
    }

    /**
     * The event on a line.
     *
     * @param typeOfBlock the memory type of a live block, or null if there is no such block
     */
    public static Event event(Fields line, LongFunction<@Nullable Integer> typeOfBlock) {
        Op op = line.checked(() -> Words.choose("op", line.text("op"), OPS, Words::of));
        line.only(Objects.requireNonNull(KEYS.get(op)));
        return switch (op) {
            case SELECT -> new Event.Select(RequestJson.read(line), line.has("type") ? type(line) : -1);
            case ALLOCATE -> {
                Request request = RequestJson.read(line);
                yield new Event.Allocate(line.number("id"), request, outcome(line, request, typeOfBlock));
            }
            case ALIAS ->
                new Event.Alias(line.number("id"), line.number("of"), signed(line, "offset"), RequestJson.read(line));
            case MAP, FLUSH, INVALIDATE ->
                new Event.Access(
                        op, line.number("id"), signed(line, "offset"), signed(line, "size"), line.flag("failed"));
            case UNMAP, DESTROY -> new Event.Drop(op, line.number("id"));
            case MISBIND -> new Event.Misbind(line.number("id"));
            case RELEASE -> release(line);
            case POOL_CREATE ->
                new Event.PoolCreate(new CustomPools.Pool(
                        line.between("pool", 1, Long.MAX_VALUE),
                        line.has("type") ? type(line) : -1,
                        line.bits("flags", 0),
                        line.number("blockSize", 0),
                        line.number("minBlocks", 0),
                        line.number("maxBlocks", 0)));
            case POOL_DESTROY -> new Event.PoolDestroy(line.number("pool"));
            case FRAME -> new Event.Frame();
            case MARK -> new Event.Note(op, RequestJson.text(line, "name"));
            case GAP -> new Event.Note(op, RequestJson.text(line, "what"));
            case NAME -> new Event.Name(line.number("id"), RequestJson.text(line, "name"));
            case BLOCK_ALLOCATE ->
                new Event.BlockAllocate(
                        line.number("block"),
                        type(line),
                        result(line) == 0 ? line.between("size", 1, DeviceProfile.MAX_BYTES) : line.number("size"),
                        result(line));
            case BLOCK_FREE, BLOCK_MAP, BLOCK_UNMAP -> new Event.BlockCall(op, line.number("block"), result(line));
            case BLOCK_FLUSH, BLOCK_INVALIDATE ->
                new Event.BlockSync(op, line.number("block"), line.number("offset"), line.number("size"));
        };
    }

    private static Event release(Fields line) {
        if (line.has("ids") && line.text("route", "").isEmpty()) {
            throw line.error("ids", "needs a \"route\"; a release without one frees everything");
        }
        return new Event.Release(RequestJson.text(line, "route"), line.numbers("ids"));
    }

    private static @Nullable Outcome outcome(
            Fields line, Request request, LongFunction<@Nullable Integer> typeOfBlock) {
        boolean placed = line.has("block") || line.has("offset") || line.has("granted");
        if (line.has("failed") && !line.value("failed").equals(false)) {
            if (placed) {
                throw line.error("an allocation cannot have both a placement and \"failed\"");
            }
            return new Outcome.Failed(RequestJson.text(line, "failed"));
        }
        if (!placed && !line.has("type")) {
            return null;
        }
        long block = line.number("block");
        Integer type = line.has("type") ? Integer.valueOf(type(line)) : typeOfBlock.apply(block);
        if (type == null) {
            throw line.error("block " + block + " is not live; its block-allocate line must come before this one");
        }
        return new Outcome.Placed(block, line.number("offset"), type, line.number("granted", request.size()));
    }

    /** A number that is 0 when left out. A trace holds what was really done, so it may be negative. */
    private static long signed(Fields line, String key) {
        return line.has(key) && line.value(key) instanceof Long number ? number : line.number(key, 0);
    }

    private static int type(Fields line) {
        return (int) line.between("type", 0, 31);
    }

    private static int result(Fields line) {
        if (!line.has("result")) {
            return 0;
        }
        if (line.value("result") instanceof Long result && result <= 0 && result >= Integer.MIN_VALUE) {
            return result.intValue();
        }
        throw line.error("result", "must be 0 or a negative VkResult, such as -2");
    }
}
