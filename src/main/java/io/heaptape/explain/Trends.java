package io.heaptape.explain;

import io.heaptape.replay.group.Group;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;

/** Finds the groups that keep growing, from their live bytes at the ends of some evenly spaced frames. */
public final class Trends extends ProgressObserver {
    /** A group at its largest, and how fast it grew in the second half of the run. */
    public record Growing(Group group, long bytesPerFrame) {}

    /** With fewer frames, growth cannot be told from loading. */
    public static final int LEAST_FRAMES = 12;

    private static final int SAMPLES = 48;
    /** The largest groups of a sample that are followed. */
    private static final int FOLLOWED = 1000;

    private static final int LEAST_RISES = 3;

    private final long frames;
    private final int samples;
    private final Map<String, long[]> series = new HashMap<>();
    private final Map<String, Group> largest = new HashMap<>();
    private int taken;

    Trends(long frames) {
        this.frames = frames;
        this.samples = frames < LEAST_FRAMES ? 0 : (int) Math.min(SAMPLES, frames / 2);
    }

    /** Samples cover the second half, up to a step before the last frame, by which a program may have begun to shut down. */
    private long frameOf(int sample) {
        return frames / 2 + (frames - frames / 2) * sample / samples;
    }

    @Override
    public void ran(Event event) {
        if (event.op() != Op.FRAME || samples == 0 || now().frames() != frameOf(taken)) {
            return;
        }
        List<Group> groups = Group.of(now().layout().allocations());
        for (Group group : groups.subList(0, Math.min(FOLLOWED, groups.size()))) {
            largest.merge(group.key(), group, (before, now) -> now.bytes() > before.bytes() ? now : before);
            if (taken < samples) {
                series.computeIfAbsent(group.key(), unused -> new long[samples])[taken] = group.bytes();
            }
        }
        taken++;
    }

    List<Growing> growing() {
        List<Growing> found = new ArrayList<>();
        series.forEach((key, bytes) -> {
            long rise = lastingRise(bytes);
            if (rise > 0) {
                found.add(new Growing(
                        Objects.requireNonNull(largest.get(key)),
                        Math.max(1, Math.round((double) rise / (double) (frameOf(samples - 1) - frameOf(0))))));
            }
        });
        found.sort(Comparator.comparing(Growing::group, Group.LARGEST_FIRST));
        return found;
    }

    /**
     * By how much a series grew, or 0 if it does not keep growing. What counts is the level that it never falls below
     * again. That must rise several times, by far more than the series swings, and not slow down or stop.
     */
    private static long lastingRise(long[] bytes) {
        int last = bytes.length - 1;
        long[] level = bytes.clone();
        long swing = 0;
        for (int i = last - 1; i >= 0; i--) {
            level[i] = Math.min(bytes[i], level[i + 1]);
            swing = Math.max(swing, bytes[i] - level[i]);
        }
        int[] rises = IntStream.rangeClosed(1, last)
                .filter(i -> level[i] > level[i - 1])
                .toArray();
        int longestPause = IntStream.range(1, rises.length)
                .map(i -> rises[i] - rises[i - 1])
                .max()
                .orElse(0);
        long early = level[last / 2] - level[0];
        long late = level[last] - level[last / 2];
        boolean keepsOn = rises.length >= LEAST_RISES && last - rises[rises.length - 1] <= longestPause;
        return keepsOn && late >= early / 2 && early >= late / 8 && (early + late) / 2 > swing ? early + late : 0;
    }
}
