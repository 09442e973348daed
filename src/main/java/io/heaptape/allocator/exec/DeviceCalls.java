package io.heaptape.allocator.exec;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.Request;
import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.Kind;
import io.heaptape.device.Mapping;
import io.heaptape.device.model.VulkanCallListener;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Words;
import java.math.BigInteger;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Passes a program's device calls on, and keeps its blocks and their mappings. */
final class DeviceCalls {
    /** An error that is the harness's own and not the program's, such as a recording that cannot be written. */
    static final class HarnessError extends RuntimeException {
        private static final long serialVersionUID = 1;

        final HeaptapeException error;

        HarnessError(HeaptapeException error) {
            super(error);
            this.error = error;
        }
    }

    /** A call whose line has been read whole, so that no error from here on is the program's. */
    private interface Action {
        @Nullable
        Map<String, Object> make();
    }

    private static final List<String> OPS = List.of(
            "done",
            "block-allocate",
            "block-free",
            "block-map",
            "block-unmap",
            "block-flush",
            "block-invalidate",
            "misuse");

    private final Device device;
    private final VulkanCallListener callListener;
    private final Map<Long, Block> blocks = new HashMap<>();
    private final Map<Long, Mapping> mappings = new HashMap<>();

    /** How to report a block that the program did not mark as dedicated. Null until the program has started. */
    private VulkanCallListener.@Nullable Tie untied;

    private boolean refused;

    DeviceCalls(Device device) {
        this.device = device;
        this.callListener = VulkanCallListener.of(device);
    }

    /** The program has started, and has or has not promised to say {@code dedicated} of each block that is. */
    void started(boolean statesTies) {
        VulkanCallListener.Tie tie = statesTies ? VulkanCallListener.Tie.UNTIED : VulkanCallListener.Tie.UNSTATED;
        untied = tie;
        blocks.values().forEach(block -> callListener.allocated(block, tie));
    }

    VulkanCallListener callListener() {
        return callListener;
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
        Action action = switch (op) {
            case "block-allocate" ->
                allocate(call.bits("type"), call.number("size"), call.flag("dedicated") ? placing : null);
            case "block-map" -> map(block(call.number("block")), call);
            case "block-free" -> free(block(call.number("block")));
            case "block-unmap" -> unmap(block(call.number("block")));
            case "block-flush", "block-invalidate" -> sync(op.equals("block-flush"), block(call.number("block")), call);
            case "misuse" -> misuse(call);
            default -> throw call.error(Words.unknown("op", op, OPS));
        };
        try {
            return action.make();
        } catch (DeviceException refusal) {
            refused = true;
            // Vulkan's other calls cannot fail. A checked device has reported one that breaks a rule.
            return op.equals("block-allocate") || op.equals("block-map") ? Map.of("result", refusal.result()) : null;
        } catch (HeaptapeException e) {
            throw new HarnessError(e);
        }
    }

    private Action allocate(int type, long size, @Nullable Request tiedTo) {
        return () -> {
            Block block = device.allocate(type, size, tiedTo == null ? null : tiedTo.dedication());
            if (untied != null) {
                callListener.allocated(
                        block, tiedTo == null || tiedTo.kind() == Kind.UNKNOWN ? untied : VulkanCallListener.Tie.TIED);
            }
            blocks.put(block.id(), block);
            return Map.of("block", block.id());
        };
    }

    private Action map(Block block, Fields call) {
        long offset = bits(call, "offset", 0);
        long size = bits(call, "size", Math.max(0, block.size() - offset));
        return () -> {
            mappings.put(block.id(), device.map(block));
            callListener.mapped(block, offset, size);
            return Map.of("result", 0);
        };
    }

    private Action free(Block block) {
        return unanswered(() -> {
            blocks.remove(block.id());
            mappings.remove(block.id());
            device.free(block);
        });
    }

    private Action unmap(Block block) {
        return unanswered(() -> {
            mappings.remove(block.id());
            device.unmap(block);
        });
    }

    private Action sync(boolean flush, Block block, Fields call) {
        long offset = bits(call, "offset", 0);
        long size = bits(call, "size", block.size() - offset);
        return unanswered(
                flush ? () -> device.flush(block, offset, size) : () -> device.invalidate(block, offset, size));
    }

    private Action misuse(Fields call) {
        VulkanCallListener.Misuse misuse = call.checked(() ->
                Words.choose("misuse", call.text("what"), List.of(VulkanCallListener.Misuse.values()), Words::of));
        String message = call.text("message");
        return unanswered(() -> callListener.misused(misuse, message));
    }

    private static Action unanswered(Runnable call) {
        return () -> {
            call.run();
            return null;
        };
    }

    /** The low 64 bits of a number. One that has wrapped around is a wrong offset or size, and no fault of the protocol. */
    static long bits(Fields line, String key) {
        return line.value(key) instanceof Long || line.value(key) instanceof BigInteger
                ? ((Number) line.value(key)).longValue()
                : line.number(key);
    }

    static long bits(Fields line, String key, long absent) {
        return line.has(key) ? bits(line, key) : absent;
    }
}
