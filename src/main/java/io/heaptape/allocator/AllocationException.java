package io.heaptape.allocator;

/** A request that could not be met. Every live allocation is as it was. */
public final class AllocationException extends RuntimeException {
    /** Why a request failed. */
    public enum Reason {
        /** No memory type is allowed and has the required flags. */
        NO_SUCH_TYPE,
        /** Every acceptable type's heap is exhausted. */
        HEAP_FULL,
        /** One more block would pass {@code maxMemoryAllocationCount}. */
        COUNT_LIMIT,
        /** No block can be that large. */
        TOO_LARGE,
        /** The allocator may take no more blocks, and those it has lack room. */
        POOL_FULL,
        /** The allocator, as it is configured, cannot serve this sort of request. */
        UNSUPPORTED
    }

    private static final long serialVersionUID = 1;

    private final Reason reason;

    public AllocationException(Reason reason, String message) {
        super(message);
        this.reason = reason;
    }

    public Reason reason() {
        return reason;
    }
}
