package io.heaptape.allocator.exec;

import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.AllocationException;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.base.BaseAllocation;
import io.heaptape.allocator.base.BaseAllocator;
import io.heaptape.allocator.base.TakesCallsAhead;
import io.heaptape.allocator.base.Unsupported;
import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.Mapping;
import io.heaptape.device.model.VulkanCallListener;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Words;
import io.heaptape.internal.process.Crashed;
import io.heaptape.internal.process.Peer;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The harness's side of the protocol in docs/reference/protocol.md. */
public final class ExecAllocator extends BaseAllocator<ExecAllocator.Placed> implements TakesCallsAhead {
    /** The system property that, if it is false, has each call wait for the answer to the last. */
    public static final String AHEAD = "heaptape.exec.ahead";

    static final class Placed extends BaseAllocation {
        private final long id;

        private Placed(long id, Request request, Block block, long offset, long size) {
            super(request, block, offset, size);
            this.id = id;
        }
    }

    private final Peer peer;
    private final DeviceCalls device;
    private final Conversation conversation;
    private final String version;
    private long lastId;

    /** The id of the last allocate that has been announced, or 0 if announcing has ended. */
    private long lastAnnouncedId;

    /** Sends the header. If the peer fails at that, {@link #crash} says how, and so does every later call. */
    public ExecAllocator(Device device, Peer peer) {
        super(Placed.class, device.profile());
        this.peer = peer;
        this.device = new DeviceCalls(device);
        this.conversation = new Conversation(peer, this.device);
        this.version = conversation.start(limits(), !"false".equalsIgnoreCase(System.getProperty(AHEAD)));
    }

    String version() {
        return Words.printable(version);
    }

    @Nullable
    Crashed crash() {
        return conversation.crash();
    }

    /** Whether the device has refused one of its calls. */
    boolean wasRefused() {
        return device.hasRefused();
    }

    @Override
    public boolean takesCallsAhead() {
        return conversation.takesCallsAhead();
    }

    @Override
    public long idOf(Allocation allocation) {
        return ((Placed) allocation).id;
    }

    @Override
    public long announce(Call call, Request request) {
        long id = 0;
        if (call == Call.ALLOCATE) {
            id = Math.max(lastAnnouncedId, lastId) + 1;
            lastAnnouncedId = id;
        }
        conversation.announce(call, id, 0, request.size(), request);
        return id;
    }

    @Override
    public boolean announce(Call call, long id, long offset, long size) {
        return conversation.announce(call, id, offset, size, null);
    }

    @Override
    public void endAnnouncing() {
        lastAnnouncedId = 0;
        conversation.endAnnouncing();
    }

    @Override
    public long cancellations() {
        return conversation.cancellations();
    }

    /** Makes a call that a program need not know. */
    private <T> T optional(
            Call call, long id, long offset, long size, @Nullable Request request, Function<ResultLine, T> answer) {
        return conversation.call(call, id, offset, size, request, done -> {
            if (done.unsupported()) {
                throw new Unsupported(Words.of(call));
            }
            return answer.apply(done);
        });
    }

    private void optional(Call call, long id, long offset, long size) {
        optional(call, id, offset, size, null, done -> done);
    }

    private void required(Call call, long id) {
        conversation.call(call, id, 0, 0, null, ExecAllocator::supported);
    }

    private static Fields supported(ResultLine done) {
        if (done.unsupported()) {
            throw done.fields.error("every allocator must know allocate, destroy and shutdown");
        }
        return done.fields;
    }

    /** A cause that is not one of ours is still a refusal. */
    private static Fields granted(ResultLine done) {
        if (!done.failed()) {
            return supported(done);
        }
        String cause = done.fields.text("failed");
        throw new AllocationException(
                Stream.of(AllocationException.Reason.values())
                        .filter(reason -> Words.fold(reason.name()).equals(Words.fold(cause)))
                        .findFirst()
                        .orElse(AllocationException.Reason.UNSUPPORTED),
                "the allocator answered " + Words.quote(cause));
    }

    @Override
    public synchronized int select(Request request) {
        return optional(
                Call.SELECT,
                0,
                0,
                request.size(),
                request,
                done -> granted(done).bits("type"));
    }

    @Override
    protected Placed place(Request request) {
        long id = ++lastId;
        return conversation.call(Call.ALLOCATE, id, 0, request.size(), request, done -> {
            long[] at = done.placement;
            return at != null
                    ? new Placed(id, request, device.block(at[0]), at[1], at[2])
                    : new Placed(
                            id,
                            request,
                            device.block(granted(done).number("block")),
                            DeviceCalls.bits(done.fields, "offset"),
                            done.fields.number("granted", request.size()));
        });
    }

    @Override
    protected void free(Placed placed) {
        required(Call.DESTROY, placed.id);
    }

    @Override
    protected void freeAll(List<Placed> allocations) {
        if (!isClosed() && released()) {
            return;
        }
        for (Placed placed : allocations) {
            boolean wasUp = crash() == null;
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

    private boolean released() {
        try {
            optional(Call.RELEASE, 0, 0, 0);
            return true;
        } catch (Unsupported e) {
            return false;
        }
    }

    @Override
    protected ByteBuffer addMap(Placed placed, long offset, int size) {
        requireHostVisible(limits(), placed);
        return optional(Call.MAP, placed.id, offset, size, null, done -> {
            if (done.failed()) {
                throw new DeviceException(DeviceException.MEMORY_MAP_FAILED, "the allocator could not map it");
            }
            Mapping mapping = device.mapping(placed.block());
            long placedAt = placed.offset() + offset;
            long at = done.placement != null ? done.placement[1] : DeviceCalls.bits(done.fields, "offset", placedAt);
            if (mapping == null || isOutside(placed.block(), placedAt, size)) {
                // The checker reports a block that is not mapped, and has reported a placement outside its block.
                return ByteBuffer.allocate(0);
            }
            if (isOutside(placed.block(), at, size)) {
                device.callListener()
                        .misused(
                                VulkanCallListener.Misuse.POINTER_OUTSIDE,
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
        optional(Call.UNMAP, placed.id, 0, 0);
    }

    @Override
    protected void sync(Placed placed, long offset, long size, boolean flush) {
        optional(flush ? Call.FLUSH : Call.INVALIDATE, placed.id, offset, size);
    }

    @Override
    public synchronized void frameEnded() {
        optional(Call.FRAME, 0, 0, 0);
    }

    @Override
    protected void freeBlocks() {
        required(Call.SHUTDOWN, 0);
        peer.finish();
    }
}
