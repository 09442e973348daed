package io.heaptape.allocator.base;

import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.Request;

/**
 * An allocator in another process, which runs faster if calls are announced before they are made. The caller must then
 * make exactly the announced calls, in order. A call that fails or is unsupported cancels all announced after it.
 */
public interface TakesCallsAhead {
    /** The sorts of call. The protocol has the written names. */
    enum Call {
        HEADER,
        SELECT,
        ALLOCATE,
        DESTROY,
        MAP,
        UNMAP,
        FLUSH,
        INVALIDATE,
        FRAME,
        RELEASE,
        SHUTDOWN
    }

    /** Whether it takes any. If not, nothing may be announced. */
    boolean takesCallsAhead();

    /** The id by which calls name a live allocation. */
    long idOf(Allocation allocation);

    /** Announces a select or an allocate, and returns the id that an allocation will have. */
    long announce(Call call, Request request);

    /** Announces another call, with 0 for each number that it does not have. A destroy comes after its unmaps. It returns false for a call that is known to be unsupported, which cancels nothing. */
    boolean announce(Call call, long id, long offset, long size);

    /** No more calls are announced until these have been made. */
    void endAnnouncing();

    /** How often announced calls have been cancelled. */
    long cancellations();
}
