package io.heaptape.record.raw;

import io.heaptape.trace.DriverMemory;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Keeps the heap samples and swapchains of a run of any length, within the limit of a trace. */
final class DriverLog {
    private static final int FAILURES = 256;

    private final Map<Object, DriverMemory.Swapchain> swapchains = new LinkedHashMap<>();
    private List<DriverMemory.Sample> samples = new ArrayList<>();

    void add(DriverMemory.Sample sample) {
        if (samples.size() == DriverMemory.MAX_LISTED) {
            thin(Math.max(1, sample.micros() / (DriverMemory.MAX_LISTED / 2)));
        }
        samples.add(sample);
    }

    /** Keeps the first sample of each stretch of time, and those of the first failures. */
    private void thin(long stretch) {
        List<DriverMemory.Sample> kept = new ArrayList<>();
        long last = -1;
        int failures = 0;
        for (DriverMemory.Sample sample : samples) {
            if ((sample.afterFailure() && ++failures <= FAILURES) || sample.micros() / (stretch + 1) != last) {
                kept.add(sample);
                last = sample.micros() / (stretch + 1);
            }
        }
        samples = kept;
    }

    /** Notes or updates a swapchain. When there are too many, as after long dragging of a window, the oldest that is gone goes. */
    void put(Object identity, DriverMemory.Swapchain swapchain) {
        swapchains.put(identity, swapchain);
        if (swapchains.size() > DriverMemory.MAX_LISTED) {
            swapchains.remove(swapchains.entrySet().stream()
                    .filter(entry -> entry.getValue().destroyedAfter() >= 0)
                    .map(Map.Entry::getKey)
                    .findFirst()
                    .orElse(identity));
        }
    }

    DriverMemory memory() {
        return new DriverMemory(List.copyOf(samples), List.copyOf(swapchains.values()));
    }
}
