package io.heaptape.explain;

import io.heaptape.HeaptapeException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Words;
import io.heaptape.replay.check.Layout;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.check.Usage;
import io.heaptape.replay.group.Claim;
import io.heaptape.replay.measure.DividedBuffers;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.LongStream;

/** Finds the moments of a run in one replay: its peak, its floor, the end of play, and one that a user has named. */
public final class MomentFinder extends ProgressObserver {
    static final String PEAK = "peak";
    public static final String END = "end";
    private static final String FLOOR = "floor";
    private static final int LISTED = 20;

    private final DeviceProfile device;
    private final String name;
    /** The name as an event's number, or -1. */
    private final long number;

    private final long after;
    private final Spills spills;
    private final Set<String> marks = new LinkedHashSet<>();
    private final RecentFrames recent = new RecentFrames();
    private final RecordedUse recorded = new RecordedUse();
    private final long[] mostLive;

    private final Bookmark instantOfPeak;
    private final Bookmark mostReserved;
    private final Bookmark fullest;
    private final Bookmark endOfPlay;
    private final Bookmark named;
    private final Bookmark[] all;

    private boolean marked;
    private long newest;
    private long newestBlock = Long.MIN_VALUE;
    private long lastFrameMicros = -1;
    private Map<Long, Event> pools = new LinkedHashMap<>();
    private boolean poolsAreBookmarked;
    private final Map<LiveBlock, List<LiveAllocation>> atEnd = new HashMap<>();

    public MomentFinder(DeviceProfile device) {
        this(device, PEAK, 0);
    }

    /**
     * Also finds the moment called {@code name}. Only a mark later than event {@code after} counts, so that a repeated
     * name can mean its next use.
     */
    public MomentFinder(DeviceProfile device, String name, long after) {
        this(device, name, after, new Spills(device, false));
    }

    /**
     * Also records in each moment which allocations {@code spills} says are spilled. That observer must come after this
     * one in the run's list.
     */
    MomentFinder(DeviceProfile device, String name, long after, Spills spills) {
        this.device = device;
        this.name = name;
        this.number = name.matches("0*\\d{1,18}") ? Long.parseLong(name) : -1;
        this.after = after;
        this.spills = spills;
        int heaps = device.heaps().size();
        mostLive = new long[heaps];
        instantOfPeak = new Bookmark(heaps);
        mostReserved = new Bookmark(heaps);
        fullest = new Bookmark(heaps);
        endOfPlay = new Bookmark(heaps);
        named = new Bookmark(heaps);
        all = new Bookmark[] {instantOfPeak, mostReserved, fullest, endOfPlay, named};
    }

    private void move(Bookmark bookmark) {
        bookmark.moveTo(now());
        bookmark.newest = newest;
        bookmark.newestBlock = newestBlock;
        bookmark.recordedBytes = recorded.bytes;
        bookmark.recordedFailures = recorded.failures;
        bookmark.pools = pools;
        poolsAreBookmarked = true;
    }

    @Override
    public void played(Event event) {
        Op op = event.op();
        recorded.add(event);
        Layout layout = now().layout();
        Usage total = layout.total();
        long images = now().divided().imageBytes();
        if (fullest.isHighest(0, total.live(), images)) {
            move(fullest);
        }
        if (mostReserved.isHighest(total.reserved(), total.live(), images)) {
            move(mostReserved);
        }
        if (Outline.isPlay(op, now().frames())) {
            move(endOfPlay);
        }
        if (now().event() == number && !marked) {
            move(named);
        }
        if (op == Op.ALLOCATE) {
            for (int heap = 0; heap < mostLive.length; heap++) {
                mostLive[heap] = Math.max(mostLive[heap], layout.heap(heap).live());
            }
        } else if (op == Op.FRAME) {
            recent.ended(now().event());
            lastFrameMicros = now().micros();
        } else if (op == Op.MARK) {
            mark(((Event.Note) event).text());
        }
    }

    private void mark(String text) {
        if (!marked && now().event() > after && text.equals(name)) {
            marked = true;
            move(named);
        }
        if (marks.size() < LISTED) {
            marks.add(text);
        }
    }

    @Override
    public void peak() {
        move(instantOfPeak);
    }

    @Override
    public void ran(Event call) {
        if (call instanceof Event.PoolCreate create) {
            poolsToChange().put(create.pool().id(), call);
        } else if (call instanceof Event.PoolDestroy destroy) {
            poolsToChange().remove(destroy.pool());
        }
    }

    private Map<Long, Event> poolsToChange() {
        pools = poolsAreBookmarked ? new LinkedHashMap<>(pools) : pools;
        poolsAreBookmarked = false;
        return pools;
    }

    @Override
    public void blockAdded(LiveBlock block) {
        newestBlock = block.block().id();
    }

    @Override
    public void blockRemoved(LiveBlock block) {
        for (Bookmark bookmark : all) {
            if (block.block().id() <= bookmark.newestBlock) {
                bookmark.freedBlocks.add(block);
            }
        }
    }

    @Override
    public void placed(LiveAllocation allocation) {
        newest = allocation.born();
    }

    @Override
    public void removed(LiveAllocation allocation) {
        Bookmark.Freed freed = new Bookmark.Freed(
                allocation, recent.madeLately(allocation) ? now().frames() : Long.MAX_VALUE, spills.moveOf(allocation));
        for (Bookmark bookmark : all) {
            if (allocation.born() <= bookmark.newest) {
                bookmark.freed.add(freed);
            }
        }
    }

    @Override
    public void unclaimed(Claim claim) {
        long since = claim instanceof DividedBuffers.Image
                ? claim.born()
                : now().divided().dividedSince(claim);
        for (int i = 0; since != Long.MAX_VALUE && i < all.length; i++) {
            if (since <= all[i].event) {
                all[i].freedParts.add(claim);
            }
        }
    }

    @Override
    public void end() {
        if (Words.fold(name).equals(END) && now().event() > 0) {
            move(named);
        }
        now().layout().blocks().forEach(block -> atEnd.put(block, block.allocations()));
    }

    private Moment moment(Bookmark bookmark) {
        return new Moment(bookmark, device, atEnd, now(), spills, lastFrameMicros);
    }

    /**
     * The moment at which reserved bytes peaked. It can lie within an event that allocates one block and frees another.
     */
    public Moment instantOfPeak() {
        return moment(instantOfPeak);
    }

    /**
     * The peak of reserved bytes. A buffer that the engine suballocates counts as fully live, so where there are any,
     * the bytes of the images in them break ties.
     */
    Moment peakOfReserved() {
        return now().divided().peakBytes() > 0 ? moment(mostReserved) : instantOfPeak();
    }

    /** The first event after which most bytes were live. */
    public Moment fullest() {
        return moment(fullest);
    }

    public Moment endOfPlay() {
        return moment(endOfPlay);
    }

    long endOfPlayMicros() {
        return endOfPlay.micros;
    }

    public Levels highest() {
        return new Levels(
                recorded.mostBytes,
                LongStream.of(mostReserved.reserved).sum(),
                LongStream.of(mostLive).boxed().toList(),
                recorded.failures);
    }

    /**
     * The moment that the user named, where {@code peak} supplies the meaning of "peak". A mark takes precedence over
     * "floor" and over an event number.
     */
    public Moment named(String trace, Supplier<Moment> peak) {
        String word = Words.fold(name);
        if (word.equals(PEAK)) {
            return peak.get();
        } else if (word.equals(END) || marked) {
            return moment(named);
        } else if (word.equals(FLOOR)) {
            return fullest();
        } else if (marks.contains(name)) {
            throw new HeaptapeException(trace, "has no mark " + Words.quote(name) + " after event " + after);
        } else if (!name.matches("\\d+")) {
            throw new HeaptapeException(
                    trace,
                    marks.isEmpty()
                            ? "has no marks, so a moment is peak, floor, end or the number of an event, not "
                                    + Words.quote(name)
                            : Words.unknown(
                                    "mark",
                                    name,
                                    marks.stream()
                                            .map(mark -> Words.shorten(mark, 60))
                                            .toList()));
        } else if (number < 0 || number > now().event()) {
            throw new HeaptapeException(
                    trace, "has " + Words.count(now().event(), "event") + ", so a moment cannot be " + name);
        }
        return moment(named);
    }

    /** The named moment in words, such as "the peak". */
    public String title() {
        String word = Words.fold(name);
        if (word.equals(PEAK) || word.equals(END) || (word.equals(FLOOR) && !marked)) {
            return "the " + word;
        }
        return marked ? Words.quote(name) : "the chosen moment";
    }
}
