package io.heaptape.record.raw;

import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.Set;

/** Counts each frame once, however many signs of its end a program gives. */
final class FrameCounter {
    /** The swapchains that the present frame has been shown on. */
    private final Set<Object> shown = new HashSet<>();

    private long presents;
    private long others;

    /** Says whether a present ends a frame. It does unless it only adds further windows to the last. */
    boolean presented(Collection<?> swapchains) {
        boolean first = shown.isEmpty() || !Collections.disjoint(shown, swapchains);
        if (first) {
            shown.clear();
        }
        shown.addAll(swapchains);
        return first && ++presents > others;
    }

    /** Forgets a swapchain that is replaced or destroyed, so that its successor does not pass for another window. */
    void retired(Object swapchain) {
        shown.remove(swapchain);
    }

    /**
     * Notes a frame signal other than a present, and returns whether it ends a frame. A signal and a present for the
     * same frame count once.
     */
    boolean signalled() {
        return ++others > presents;
    }

    long frames() {
        return Math.max(presents, others);
    }
}
