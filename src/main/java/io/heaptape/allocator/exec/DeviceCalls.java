package io.heaptape.allocator.exec;

import io.heaptape.allocator.Request;
import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.Mapping;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Words;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Passes a program's device calls on, and keeps its blocks and their mappings. */
final class DeviceCalls {
    private final Device device;
    private final Map<Long, Block> blocks = new HashMap<>();
    private final Map<Long, Mapping> mappings = new HashMap<>();

    private boolean refused;

    DeviceCalls(Device device) {
        this.device = device;
    }

    boolean hasRefused() {
        return refused;
    }

    int blockCount() {
        return blocks.size();
    }

    /** The block of an id. For one that is not live, it is a block that no device gave, so that the checker says so. */
    Block block(long id) {
        Block block = blocks.get(id);
        return block != null ? block : new Block(id, 0, 0, 1);
    }

    @Nullable
    Mapping mapping(Block block) {
        return mappings.get(block.id());
    }

    /**
     * Makes a call, and returns its answer if it has one.
     *
     * @param placing the request that the program is placing, if any
     */
    @Nullable
    Map<String, Object> make(String op, Fields call, @Nullable Request placing) {
        try {
            switch (op) {
                case "block-allocate" -> {
                    Device.Dedication tie = call.flag("dedicated") && placing != null ? placing.dedication() : null;
                    Block block = device.allocate(call.bits("type"), call.number("size"), tie);
                    blocks.put(block.id(), block);
                    return Map.of("block", block.id());
                }
                case "block-map" -> {
                    mappings.put(call.number("block"), device.map(block(call.number("block"))));
                    return Map.of("result", 0);
                }
                case "block-free" -> {
                    Block block = block(call.number("block"));
                    blocks.remove(block.id());
                    mappings.remove(block.id());
                    device.free(block);
                }
                case "block-unmap" -> {
                    mappings.remove(call.number("block"));
                    device.unmap(block(call.number("block")));
                }
                case "block-flush", "block-invalidate" -> sync(op, call);
                default ->
                    throw call.error(Words.unknown(
                            "op",
                            op,
                            List.of(
                                    "done",
                                    "block-allocate",
                                    "block-free",
                                    "block-map",
                                    "block-unmap",
                                    "block-flush",
                                    "block-invalidate")));
            }
            return null;
        } catch (DeviceException refusal) {
            refused = true;
            // Vulkan's other calls cannot fail. A checked device has reported one that breaks a rule.
            return op.equals("block-allocate") || op.equals("block-map") ? Map.of("result", refusal.result()) : null;
        }
    }

    private void sync(String op, Fields call) {
        Block block = block(call.number("block"));
        long offset = call.number("offset", 0);
        long size = call.number("size", block.size() - offset);
        if (op.equals("block-flush")) {
            device.flush(block, offset, size);
        } else {
            device.invalidate(block, offset, size);
        }
    }
}
