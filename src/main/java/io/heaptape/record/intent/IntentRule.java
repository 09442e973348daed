package io.heaptape.record.intent;

import static io.heaptape.device.MemoryFlags.DEVICE_COHERENT_AMD;
import static io.heaptape.device.MemoryFlags.DEVICE_LOCAL;
import static io.heaptape.device.MemoryFlags.HOST_CACHED;
import static io.heaptape.device.MemoryFlags.HOST_COHERENT;
import static io.heaptape.device.MemoryFlags.HOST_VISIBLE;
import static io.heaptape.device.MemoryFlags.LAZILY_ALLOCATED;
import static io.heaptape.device.MemoryFlags.PROTECTED;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.vma.VmaIntent;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.trace.Event;
import io.heaptape.trace.Outcome;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Infers what a program wanted from what it did. A flag of the chosen memory type counts only if the capture device
 * has types with and without it. Where the program had no such choice, usage and mapping decide.
 */
public final class IntentRule {
    /** The flags that a memory type is taken to have when the capture does not say. */
    public static final int UNKNOWN_TYPE = DEVICE_LOCAL | HOST_VISIBLE | HOST_COHERENT;

    // The same bits for buffers and images.
    private static final long TRANSFER_SRC = 1;
    private static final long TRANSFER_DST = 2;

    private IntentRule() {}

    /** Whether the host uses a resource, given that it is in mapped memory. */
    public static boolean hostUses(Request request, @Nullable DeviceProfile device, int type) {
        if (request.kind() == Kind.OPTIMAL_IMAGE || (flags(device, type) & HOST_VISIBLE) == 0) {
            return false;
        }
        // Where all memory is host-visible, being mapped does not show that the host uses a resource that a copy fills.
        return (choices(device) & HOST_VISIBLE) != 0 || transferOnly(request) || (request.usage() & TRANSFER_DST) == 0;
    }

    /** The request with its flags and host access, for a resource that was bound in a type and ever mapped or not. */
    public static Request infer(Request request, @Nullable DeviceProfile device, int type, boolean mapped) {
        int flags = flags(device, type);
        int choices = choices(device);
        boolean host = mapped && hostUses(request, device, type);
        // What the host fills and a copy reads is on its way elsewhere, whatever else it may be used for.
        boolean staging =
                host && (transferOnly(request) || (request.usage() & (TRANSFER_SRC | TRANSFER_DST)) == TRANSFER_SRC);
        boolean local = (choices & DEVICE_LOCAL) != 0 ? (flags & DEVICE_LOCAL) != 0 : !staging;
        boolean cached =
                host && ((choices & HOST_CACHED) != 0 ? (flags & HOST_CACHED) != 0 : request.usage() == TRANSFER_DST);
        Request.HostAccess access = cached ? Request.HostAccess.RANDOM : Request.HostAccess.SEQUENTIAL_WRITE;
        return request.toBuilder()
                // A program that had coherent memory may never flush.
                .required(flags & (host ? HOST_VISIBLE | HOST_COHERENT | PROTECTED : PROTECTED))
                .preferred((local ? DEVICE_LOCAL : 0)
                        | (cached ? HOST_CACHED : 0)
                        | (flags & (LAZILY_ALLOCATED | DEVICE_COHERENT_AMD)))
                .unwanted(local ? 0 : DEVICE_LOCAL)
                .hostAccess(host ? access : Request.HostAccess.NONE)
                .inferred(true)
                .build();
    }

    /**
     * The intent of a request in a VMA custom pool. VMA uses the pool's memory type and ignores the request's
     * parameters, so many engines give none, and the intent is inferred from the type. Host access that they do state
     * is kept.
     */
    public static Request inPool(Request stated, DeviceProfile device, int type) {
        if (!VmaIntent.statesHostAccess(stated)) {
            return infer(stated, device, type, true);
        }
        int flags = flags(device, type);
        return stated.toBuilder()
                .required((stated.required() | PROTECTED) & flags)
                .preferred(stated.preferred() | (flags & (LAZILY_ALLOCATED | DEVICE_COHERENT_AMD)))
                .hostAccess((flags & HOST_VISIBLE) == 0 ? Request.HostAccess.NONE : stated.hostAccess())
                .build();
    }

    /** An event with {@link #infer} applied to it if it is a placed allocation, given which ids were ever mapped. */
    public static Event apply(Event event, @Nullable DeviceProfile device, LongPredicate mapped) {
        return event instanceof Event.Allocate allocate && allocate.outcome() instanceof Outcome.Placed placed
                ? new Event.Allocate(
                        allocate.id(),
                        infer(allocate.request(), device, placed.type(), mapped.test(allocate.id())),
                        placed)
                : event;
    }

    /** For a recorder that writes as its program runs, and so cannot wait to see what will be mapped. */
    public static Event assumingMapped(Event event, @Nullable DeviceProfile device) {
        return apply(event, device, id -> true);
    }

    /** Puts right a raw bind that {@link #assumingMapped} gave a host access, if it was never mapped. */
    public static Event corrected(Event event, @Nullable DeviceProfile device, LongPredicate mapped) {
        return event instanceof Event.Allocate allocate
                        && allocate.request().inferred()
                        && allocate.request().vma() == null
                        && allocate.request().hostAccess() != Request.HostAccess.NONE
                        && !mapped.test(allocate.id())
                ? apply(event, device, mapped)
                : event;
    }

    private static boolean transferOnly(Request request) {
        return request.usage() != 0 && (request.usage() & ~(TRANSFER_SRC | TRANSFER_DST)) == 0;
    }

    private static int flags(@Nullable DeviceProfile device, int type) {
        return device == null || type < 0 || type >= device.types().size()
                ? UNKNOWN_TYPE
                : device.types().get(type).flags();
    }

    /** The flags that some of the device's types have and others lack. */
    private static int choices(@Nullable DeviceProfile device) {
        int choices = 0;
        for (int type = 0; device != null && type < device.types().size(); type++) {
            choices |= flags(device, type) ^ flags(device, 0);
        }
        return choices;
    }
}
