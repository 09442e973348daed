package io.heaptape.trace;

import io.heaptape.device.DeviceProfile;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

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
            int images, int width, int height, int layers, int format, long createdAfter, long destroyedAfter) {
        /** The bytes of its texels, to which a driver adds a little. */
        public long bytes() {
            // VK_FORMAT_R4G4B4A4_UNORM_PACK16 to A1R5G5B5, and the R16G16B16A16 formats.
            int texel = format >= 2 && format <= 8 ? 2 : format >= 91 && format <= 97 ? 8 : 4;
            return (long)
                    Math.min(DeviceProfile.MAX_BYTES, (double) texel * images * width * height * Math.max(1, layers));
        }
    }

    /**
     * The sample nearest to a time. Samples from teardown are ignored for a time within play. So is the first sample
     * unless it is the only one, since it predates the program's allocations.
     */
    public Optional<Sample> sampleAt(long micros, long endOfPlay) {
        List<Sample> some = samples.stream()
                .filter(sample -> micros > endOfPlay || sample.micros <= endOfPlay)
                .toList();
        return some.stream()
                .skip(some.size() > 1 ? 1 : 0)
                .min(Comparator.comparingLong(sample -> Math.abs(sample.micros - micros)));
    }

    /** The swapchains that were live when so many frames had ended: those that outlived that, or else the last. */
    public List<Swapchain> swapchainsAt(long frames) {
        List<Swapchain> live = swapchains.stream()
                .filter(each ->
                        each.createdAfter <= frames && (each.destroyedAfter < 0 || each.destroyedAfter >= frames))
                .toList();
        List<Swapchain> lasting =
                live.stream().filter(each -> each.destroyedAfter != frames).toList();
        return lasting.isEmpty() ? live.subList(Math.max(0, live.size() - 1), live.size()) : lasting;
    }
}
