package io.heaptape.allocator.exec;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.AllocationException;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.base.BaseAllocation;
import io.heaptape.allocator.base.BaseAllocator;
import io.heaptape.allocator.base.Unsupported;
import io.heaptape.allocator.config.RequestJson;
import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.Mapping;
import io.heaptape.device.files.DeviceJson;
import io.heaptape.device.model.Inspector;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Json;
import io.heaptape.internal.JsonLine;
import io.heaptape.internal.Words;
import io.heaptape.internal.process.Crashed;
import io.heaptape.internal.process.Peer;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The harness's side of the protocol in docs/protocol.md. */
public final class ExecAllocator extends BaseAllocator<ExecAllocator.Placed> {
    /** The lines that one call may take, beside a few for each block that it may have to give back. */
    static final int MAX_LINES = 10_000;

    /** What errors call the line that was just read. */
    private static final String LINE = "that line";

    // Most answers are just this, and need no parsing.
    private static final String DONE = "{\"op\":\"done\"}";
    private static final Fields BARE_DONE = Json.parse(DONE, LINE, 0);

    static final class Placed extends BaseAllocation {
        private final long id;

        private Placed(long id, Request request, Block block, long offset, long size) {
            super(request, block, offset, size);
            this.id = id;
        }
    }

    private final Peer peer;
    private final DeviceCalls device;
    private String version = "";
    private @Nullable Crashed crash;
    private long lastId;

    /** Sends the header. If the peer fails at that, {@link #crash} says how, and so does every later call. */
    public ExecAllocator(Device device, Peer peer) {
        super(Placed.class, device.profile());
        this.peer = peer;
        this.device = new DeviceCalls(device);
        try {
            version = call(op("header").put("protocol", 1).put("device", DeviceJson.write(limits())), null, done -> {
                this.device.started(done.flag("ties"));
                return done.text("version", "");
            });
        } catch (Crashed e) {
            crash = e.after("as it started, ");
        }
    }

    String version() {
        return Words.printable(version);
    }

    @Nullable
    Crashed crash() {
        return crash;
    }

    /** Whether the device has refused one of its calls. */
    boolean wasRefused() {
        return device.hasRefused();
    }

    private static JsonLine op(String name) {
        return new JsonLine().put("op", name);
    }

    /** Sends a call, serves the device calls that follow, and reads the answer. */
    private <T> T call(JsonLine call, @Nullable Request placing, Function<Fields, T> answer) {
        if (crash != null) {
            throw crash;
        }
        String text = "";
        try {
            peer.send(Json.line(call.values()));
            long most = MAX_LINES + 4L * device.blockCount();
            for (long lines = 0; lines <= most; lines++) {
                text = peer.receive().replace('\uFEFF', ' ');
                if (text.isBlank()) {
                    continue;
                }
                Fields line = text.equals(DONE) ? BARE_DONE : Json.parse(text, LINE, 0);
                String op = line.text("op");
                if (op.equals("done")) {
                    return answer.apply(line);
                }
                Map<String, Object> result = device.make(op, line, placing);
                if (result != null) {
                    peer.send(Json.line(result));
                }
            }
            throw peer.abandon("made more than " + most + " device calls in one call");
        } catch (HeaptapeException e) {
            String message = String.valueOf(e.getMessage());
            crash = peer.abandon("wrote " + Words.quote(text) + message.replaceFirst("^" + LINE + "(:\\d+)?", ""));
            // Any other error is the harness's, such as a recording that cannot be written.
            throw message.startsWith(LINE) ? crash : e;
        } catch (Crashed e) {
            crash = e.in(String.valueOf(call.values().get("op")));
            throw crash;
        }
    }

    /** Makes a call that a program need not know. */
    private <T> T optional(JsonLine call, Function<Fields, T> answer) {
        return call(call, null, done -> {
            if (done.flag("unsupported")) {
                throw new Unsupported(String.valueOf(call.values().get("op")));
            }
            return answer.apply(done);
        });
    }

    private void required(JsonLine call) {
        call(call, null, ExecAllocator::supported);
    }

    private static Fields supported(Fields done) {
        if (done.flag("unsupported")) {
            throw done.error("every allocator must know allocate, destroy and shutdown");
        }
        return done;
    }

    private static JsonLine with(JsonLine call, Request request) {
        call.put("size", request.size())
                .put("alignment", request.alignment())
                .put("kind", Words.of(request.kind()))
                .put("typeBits", Integer.toUnsignedLong(request.typeBits()));
        RequestJson.write(request, call);
        return call;
    }

    private static boolean failed(Fields done) {
        return done.has("failed") && !done.value("failed").equals(false);
    }

    /** A cause that is not one of ours is still a refusal. */
    private static Fields granted(Fields done) {
        if (!failed(done)) {
            return supported(done);
        }
        String cause = done.text("failed");
        throw new AllocationException(
                Stream.of(AllocationException.Reason.values())
                        .filter(reason -> Words.fold(reason.name()).equals(Words.fold(cause)))
                        .findFirst()
                        .orElse(AllocationException.Reason.UNSUPPORTED),
                "the allocator answered " + Words.quote(cause));
    }

    @Override
    public synchronized int select(Request request) {
        return optional(with(op("select"), request), done -> granted(done).bits("type"));
    }

    @Override
    protected Placed place(Request request) {
        long id = ++lastId;
        return call(
                with(op("allocate").put("id", id), request),
                request,
                done -> new Placed(
                        id,
                        request,
                        device.block(granted(done).number("block")),
                        DeviceCalls.bits(done, "offset"),
                        done.number("granted", request.size())));
    }

    @Override
    protected void free(Placed placed) {
        required(op("destroy").put("id", placed.id));
    }

    @Override
    protected void freeAll(List<Placed> allocations) {
        if (!isClosed() && !call(op("release"), null, done -> done.flag("unsupported"))) {
            return;
        }
        for (Placed placed : allocations) {
            boolean wasUp = crash == null;
            try {
                free(placed);
            } catch (Crashed e) {
                throw wasUp
                        ? (isClosed() ? e.in("shutdown,") : e)
                                .after("in the destroy of " + placed.request() + ", which was still live, ")
                        : e;
            }
        }
    }

    @Override
    protected ByteBuffer addMap(Placed placed, long offset, int size) {
        requireHostVisible(limits(), placed);
        return optional(op("map").put("id", placed.id).put("offset", offset).put("size", size), done -> {
            if (failed(done)) {
                throw new DeviceException(DeviceException.MEMORY_MAP_FAILED, "the allocator could not map it");
            }
            Mapping mapping = device.mapping(placed.block());
            long placedAt = placed.offset() + offset;
            long at = done.has("offset") ? DeviceCalls.bits(done, "offset") : placedAt;
            if (mapping == null || isOutside(placed.block(), placedAt, size)) {
                // The checker reports a block that is not mapped, and has reported a placement outside its block.
                return ByteBuffer.allocate(0);
            }
            if (isOutside(placed.block(), at, size)) {
                device.inspector()
                        .misused(
                                Inspector.Misuse.POINTER_OUTSIDE,
                                "the pointer for " + placed.request() + " at offset " + placed.offset()
                                        + " is not within block "
                                        + placed.block().id());
                return mapping.range(placedAt, size);
            }
            return mapping.range(at, size);
        });
    }

    private static boolean isOutside(Block block, long offset, int size) {
        return offset < 0 || size > block.size() - offset;
    }

    @Override
    protected void dropMap(Placed placed) {
        optional(op("unmap").put("id", placed.id), done -> done);
    }

    @Override
    protected void sync(Placed placed, long offset, long size, boolean flush) {
        optional(
                op(flush ? "flush" : "invalidate")
                        .put("id", placed.id)
                        .put("offset", offset)
                        .put("size", size),
                done -> done);
    }

    @Override
    public synchronized void frameEnded() {
        optional(op("frame"), done -> done);
    }

    @Override
    protected void freeBlocks() {
        required(op("shutdown"));
        peer.finish();
    }
}
