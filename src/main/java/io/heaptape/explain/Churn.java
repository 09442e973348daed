package io.heaptape.explain;

import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.group.GroupNamer;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** What a program does over and over: short-lived allocations, and calls to the device in the middle of play. */
public final class Churn extends ProgressObserver {
    /** All the short-lived allocations of a group, and in how many frames some were destroyed. */
    public record Transient(Group group, long frames) {}

    /** The device allocations of a frame, which counts from 1. */
    public record Stutter(long frame, long count, long bytes) {}

    private static final int FOLLOWED = 4096;
    private static final int WORST = 3;

    private record Seen(Transient sofar, long lastFrame) {}

    private final GroupNamer namer = new GroupNamer();
    private final RecentFrames recent = new RecentFrames();
    private final Map<String, Seen> seen = new HashMap<>();
    private final List<Stutter> worst = new ArrayList<>();
    private final long frames;
    private long stutters;
    private long blocks;
    private long blockBytes;

    Churn(long frames) {
        this.frames = frames;
    }

    @Override
    public void removed(LiveAllocation allocation) {
        long frame = now().frames();
        if (frame == frames || !recent.madeLately(allocation)) {
            return;
        }
        Group one = new Group(namer.of(allocation), allocation);
        if (seen.size() < FOLLOWED || seen.containsKey(one.key())) {
            seen.merge(
                    one.key(),
                    new Seen(new Transient(one, 1), frame),
                    (before, unused) -> new Seen(
                            new Transient(
                                    before.sofar.group.and(one),
                                    before.sofar.frames + (before.lastFrame == frame ? 0 : 1)),
                            frame));
        }
    }

    @Override
    public void blockAdded(LiveBlock block) {
        blocks++;
        blockBytes += block.block().size();
    }

    @Override
    public void ran(Event event) {
        if (event.op() != Op.FRAME) {
            return;
        }
        recent.ended(now().event());
        // What comes before the first frame is loading.
        if (blocks > 0 && now().frames() > 1) {
            stutters++;
            worst.add(new Stutter(now().frames(), blocks, blockBytes));
            worst.sort(Comparator.comparingLong(stutter -> -stutter.bytes));
            worst.subList(Math.min(WORST, worst.size()), worst.size()).clear();
        }
        blocks = 0;
        blockBytes = 0;
        if (seen.size() == FOLLOWED) {
            seen.values().removeIf(each -> each.sofar.frames == 1);
        }
    }

    /** The groups that came and went in at least half of the frames, largest first. */
    public List<Transient> transients() {
        return seen.values().stream()
                .map(Seen::sofar)
                .filter(each -> each.frames > 1 && 2 * each.frames >= frames)
                .sorted(Comparator.comparing(Transient::group, Group.LARGEST_FIRST))
                .toList();
    }

    /** In how many frames after the first the device allocated. */
    public long stutters() {
        return stutters;
    }

    public List<Stutter> worstStutters() {
        return List.copyOf(worst);
    }
}
