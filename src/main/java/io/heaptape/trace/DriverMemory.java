package io.heaptape.trace;

import java.util.Comparator;
import java.util.List;
import java.util.OptionalLong;

/**
 * What a trace knows of the memory that the driver takes by itself. None of it is an event, since samples depend on
 * the clock, and two recordings of one run must have the same events.
 *
 * @param samples oldest first
 */
public record DriverMemory(List<Sample> samples, List<Swapchain> swapchains) {
    public static final DriverMemory UNKNOWN = new DriverMemory(List.of(), List.of());

    /** The most samples, and the most swapchains, that a trace lists. */
    public static final int MAX_LISTED = 4096;

    /**
     * What {@code VK_EXT_memory_budget} said at one moment.
     *
     * @param frame how many frames had ended
     * @param afterFailure whether an allocation had just failed
     */
    public record Sample(long micros, long frame, boolean afterFailure, List<Heap> heaps) {
        /** The bytes in use beyond the program's blocks. */
        public long outside() {
            return heaps.stream().mapToLong(Heap::outside).sum();
        }
    }

    /** A heap's {@code heapUsage} and {@code heapBudget}, and the bytes of the program's blocks in it. */
    public record Heap(long usage, long budget, long blocks) {
        public long outside() {
            return Math.max(0, usage - blocks);
        }
    }

    /**
     * A {@code VkSwapchainKHR}.
     *
     * @param createdAfter how many frames had ended when it was created
     * @param destroyedAfter the same when it was destroyed, or -1
     */
    public record Swapchain(
            int images, int width, int height, int layers, int format, long createdAfter, long destroyedAfter) {}

    /** The bytes in use beyond the program's blocks, by the sample that is nearest to a time. */
    public OptionalLong outsideAt(long micros) {
        return samples.stream().min(Comparator.comparingLong(sample -> Math.abs(sample.micros - micros))).stream()
                .mapToLong(Sample::outside)
                .findFirst();
    }
}
