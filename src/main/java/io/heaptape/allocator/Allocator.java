package io.heaptape.allocator;

import io.heaptape.device.DeviceException;
import io.heaptape.internal.Words;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.Collectors;

/**
 * Carves a device's memory into allocations. Heaptape's own allocators are thread-safe.
 *
 * <p>A call on an allocation that is not live, and an unmap or flush of one that is not mapped, throws {@link
 * IllegalStateException} and changes nothing.
 */
public interface Allocator extends AutoCloseable {
    /**
     * The memory type that suits a request best.
     *
     * @throws AllocationException if none is acceptable
     */
    int select(Request request);

    /**
     * Places a request, in the next acceptable type if the best one's heap is exhausted.
     *
     * @throws AllocationException if there is no room for it
     */
    Allocation allocate(Request request);

    /**
     * Maps a range of an allocation. Maps are counted: each takes an {@link #unmap}.
     *
     * @return a direct buffer in native byte order, whose index 0 is {@code offset} bytes into the allocation
     * @throws DeviceException if the memory is not host-visible or cannot be mapped
     */
    ByteBuffer map(Allocation allocation, long offset, int size);

    /** Maps the whole of an allocation, which must be smaller than 2 GiB. */
    default ByteBuffer map(Allocation allocation) {
        long size = allocation.request().size();
        if (size > Integer.MAX_VALUE) {
            throw new IllegalArgumentException("a ByteBuffer cannot hold " + size + " bytes; map a range");
        }
        return map(allocation, 0, (int) size);
    }

    void unmap(Allocation allocation);

    /** Makes the host's writes to a range of a mapped allocation available to the device. */
    void flush(Allocation allocation, long offset, long size);

    /** Flushes the whole of an allocation. */
    default void flush(Allocation allocation) {
        flush(allocation, 0, allocation.request().size());
    }

    /** Makes the device's writes to a range of a mapped allocation visible to the host. */
    void invalidate(Allocation allocation, long offset, long size);

    /** Invalidates the whole of an allocation. */
    default void invalidate(Allocation allocation) {
        invalidate(allocation, 0, allocation.request().size());
    }

    /** Frees an allocation, mapped or not. */
    void destroy(Allocation allocation);

    /** Frees every live allocation, and keeps the blocks that can be used again. */
    void release();

    /** Releases the allocations of one of {@link #routes}. */
    default void release(String route) {
        throw new IllegalArgumentException(Words.unknown("route", route, routes()));
    }

    /** Tells the allocator that a frame has ended. An engine need not, and most allocators have no use for it. */
    default void frameEnded() {}

    /** The names of the routes, in order, if the allocator has any. */
    default List<String> routes() {
        return List.of();
    }

    /** Gives every block back to the device, and returns the allocations that were still live. */
    List<Allocation> shutdown();

    /** Shuts down, and names the allocations that were still live in a warning to {@link System.Logger}. */
    @Override
    default void close() {
        List<Allocation> leaked = shutdown();
        if (!leaked.isEmpty()) {
            int most = 20;
            String names =
                    leaked.stream().limit(most).map(a -> a.request().toString()).collect(Collectors.joining(", "));
            System.getLogger("io.heaptape")
                    .log(
                            System.Logger.Level.WARNING,
                            "closed with " + Words.count(leaked.size(), "live allocation") + ": " + names
                                    + (leaked.size() > most ? ", ..." : ""));
        }
    }
}
