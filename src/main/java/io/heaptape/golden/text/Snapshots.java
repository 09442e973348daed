package io.heaptape.golden.text;

import io.heaptape.internal.Words;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The layout at the peak, at the first marks and at the end, as text of bounded size. */
final class Snapshots extends ProgressObserver {
    private static final int MAX_MARKS = 8;
    private static final int MAX_BLOCKS = 24;
    private static final int MAX_ALLOCATIONS = 24;

    private final StringBuilder marks = new StringBuilder();
    private long markCount;
    private String atPeak = "";
    private String atEnd = "";

    // Copying the layout at each new peak would take quadratic time. The peak's layout is instead what is live and
    // older than the peak, together with what was live then and has gone since.
    private long peakEvent;
    private long peakFrame;
    private long newestBlock;
    private long newestBlockAtPeak;
    private long newestAllocation = -1;
    private long newestAllocationAtPeak = -1;
    private final List<LiveBlock> goneBlocks = new ArrayList<>();
    private final List<LiveAllocation> goneAllocations = new ArrayList<>();

    @Override
    public void blockAdded(LiveBlock block) {
        newestBlock = block.block().id();
    }

    @Override
    public void placed(LiveAllocation allocation) {
        newestAllocation = allocation.born();
    }

    @Override
    public void peak() {
        peakEvent = now().event();
        peakFrame = now().frames();
        newestBlockAtPeak = newestBlock;
        newestAllocationAtPeak = newestAllocation;
        goneBlocks.clear();
        goneAllocations.clear();
    }

    @Override
    public void blockRemoved(LiveBlock block) {
        if (block.block().id() <= newestBlockAtPeak) {
            goneBlocks.add(block);
        }
    }

    @Override
    public void removed(LiveAllocation allocation) {
        if (allocation.born() <= newestAllocationAtPeak) {
            goneAllocations.add(allocation);
        }
    }

    @Override
    public void ran(Event event) {
        if (event instanceof Event.Note note && note.op() == Op.MARK && ++markCount <= MAX_MARKS) {
            marks.append(present("mark " + Words.quote(note.text())));
        }
    }

    @Override
    public void end() {
        atEnd = present("the end");
        List<LiveBlock> blocks = now().layout().blocks();
        atPeak = render(
                title("the peak", peakEvent, peakFrame),
                Stream.concat(
                                blocks.stream().filter(block -> block.block().id() <= newestBlockAtPeak),
                                goneBlocks.stream())
                        .toList(),
                Stream.concat(
                                allocationsIn(blocks).filter(live -> live.born() <= newestAllocationAtPeak),
                                goneAllocations.stream())
                        .toList());
    }

    String text() {
        String unshown =
                markCount > MAX_MARKS ? Words.count(markCount - MAX_MARKS, "later mark") + " not shown\n\n" : "";
        return atPeak + marks + unshown + atEnd;
    }

    private String present(String moment) {
        List<LiveBlock> blocks = now().layout().blocks();
        return render(
                title(moment, now().event(), now().frames()),
                blocks,
                allocationsIn(blocks).toList());
    }

    private static Stream<LiveAllocation> allocationsIn(List<LiveBlock> blocks) {
        return blocks.stream().flatMap(block -> block.allocations().stream());
    }

    private static String title(String moment, long event, long frame) {
        return "layout at " + moment + " (event " + event + ", frame " + frame + ")";
    }

    /** The largest blocks, each with a digest of all that it holds, and under them the largest allocations. */
    private static String render(String title, List<LiveBlock> blocks, List<LiveAllocation> allocations) {
        Map<LiveBlock, List<LiveAllocation>> contents = allocations.stream()
                .sorted(Comparator.comparingLong(LiveAllocation::offset).thenComparingLong(LiveAllocation::born))
                .collect(Collectors.groupingBy(LiveAllocation::block));
        List<LiveBlock> shownBlocks = blocks.stream()
                .sorted(Comparator.<LiveBlock>comparingLong(
                                block -> -block.block().size())
                        .thenComparingLong(block -> block.block().id()))
                .limit(MAX_BLOCKS)
                .sorted(Comparator.comparingLong(block -> block.block().id()))
                .toList();
        Set<LiveAllocation> shown = shownBlocks.stream()
                .flatMap(block -> contents.getOrDefault(block, List.of()).stream())
                .sorted(Comparator.<LiveAllocation>comparingLong(
                                live -> -live.request().size())
                        .thenComparingLong(LiveAllocation::born))
                .limit(MAX_ALLOCATIONS)
                .collect(Collectors.toSet());
        StringBuilder text = new StringBuilder(title + ": " + Words.count(blocks.size(), "block") + ", "
                + Words.count(allocations.size(), "allocation") + "\n");
        for (LiveBlock block : shownBlocks) {
            List<LiveAllocation> inside = contents.getOrDefault(block, List.of());
            Digest digest = new Digest();
            inside.forEach(
                    live -> digest.add(live.id(), live.offset(), live.request().size()));
            text.append("  block " + block.block().id() + ": type "
                    + block.block().type() + ", " + block.block().size() + " B, ");
            text.append(
                    inside.isEmpty()
                            ? "empty\n"
                            : inside.stream()
                                            .mapToLong(live -> live.request().size())
                                            .sum() + " B live in " + inside.size() + ", digest "
                                    + Digest.text(digest.value()) + "\n");
            inside.stream()
                    .filter(shown::contains)
                    .forEach(live -> text.append("    at " + live.offset() + ": "
                            + LiveAllocation.describe(live.id(), live.name(), live.request()) + "\n"));
        }
        if (shownBlocks.size() < blocks.size() || shown.size() < allocations.size()) {
            text.append("  not shown: " + Words.count(blocks.size() - shownBlocks.size(), "block") + ", "
                    + Words.count(allocations.size() - shown.size(), "allocation") + "\n");
        }
        return text + "\n";
    }
}
