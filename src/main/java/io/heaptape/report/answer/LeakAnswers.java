package io.heaptape.report.answer;

import io.heaptape.explain.Explanation;
import io.heaptape.explain.growth.DriverGrowth;
import io.heaptape.explain.growth.Growth;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Table;
import io.heaptape.internal.Words;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.group.Purpose;
import io.heaptape.replay.measure.Metric;
import io.heaptape.report.Document;
import io.heaptape.report.GroupLists;
import io.heaptape.report.answer.Answer.Picture;
import io.heaptape.report.answer.Answer.Weight;
import io.heaptape.trace.DriverMemory;
import java.util.ArrayList;
import java.util.List;
import java.util.LongSummaryStatistics;

/** What leaks, grows or is kept, and where a leak could not be seen. */
final class LeakAnswers {
    private static final String DRIVERS_OBJECTS = "descriptor pools, command buffers, pipelines";

    private final Explanation why;
    private final List<Answer> answers = new ArrayList<>();

    private LeakAnswers(Explanation why) {
        this.why = why;
    }

    static List<Answer> of(Explanation why) {
        LeakAnswers all = new LeakAnswers(why);
        all.leaks();
        all.growth();
        all.swapchains();
        all.driver();
        return all.answers;
    }

    private void add(Weight weight, String lead, Table rows, List<Group> groups) {
        // Empty blocks are in no chart of what is live.
        boolean ofBlocks = groups.get(0).name().equals(Purpose.EMPTY_BLOCK);
        long event = groups.equals(why.leaks())
                ? why.result().get(Metric.EVENTS)
                : why.growth().event();
        answers.add(new Answer(
                weight,
                new Document().line(lead).rows(rows),
                ofBlocks ? Picture.BLOCKS : Picture.GROUPS,
                event,
                ofBlocks ? List.of() : groups));
    }

    private void leaks() {
        LongSummaryStatistics stranded = why.strandedBlocks();
        if (stranded.getCount() > 0) {
            Document text = new Document()
                    .line(Sizes.format(stranded.getSum()) + " in " + stranded.getCount()
                            + " blocks holds nothing as play ends, and yet the program took new blocks instead.")
                    .items(
                            List.of(
                                    "Look for resources that are destroyed while their memory is not freed, as by vkDestroyBuffer in place of vmaDestroyBuffer."));
            answers.add(new Answer(Weight.PROBLEM, text, Picture.BLOCKS, why.endOfPlay(), List.of()));
        } else if (why.leaks().isEmpty()) {
            answers.add(Answer.clear(
                    why.running()
                            ? "The capture ends while the program runs, so only growth can show a leak."
                            : "No buffer, image or block leaks."));
        }
        if (!why.leaks().isEmpty()) {
            add(
                    Weight.PROBLEM,
                    "Leaks, " + Sizes.format(Group.bytes(why.leaks())) + " in all:",
                    GroupLists.table(why.leaks(), Answers.ROWS),
                    why.leaks());
        }
        LongSummaryStatistics empty = why.emptyBlocksAtEnd();
        if (empty.getCount() > 0 && !why.losesBlocks()) {
            answers.add(new Answer(
                    Weight.NOTE,
                    new Document()
                            .line(Sizes.format(empty.getSum()) + " in " + Words.count(empty.getCount(), "block")
                                    + " is empty at the end: spare, or a missing vkFreeMemory."),
                    Picture.BLOCKS,
                    why.result().get(Metric.EVENTS),
                    List.of()));
        }
    }

    private void growth() {
        List<Growth.Growing> growing = why.growth().growing();
        // In a trace that has come to its end, what was kept has been listed as leaks.
        List<Group> kept = why.running() ? why.growth().kept() : List.of();
        if (!why.growth().isJudged()) {
            answers.add(Answer.clear("There are too few frames, or else destroys, to tell growth from loading."));
        } else if (!growing.isEmpty()) {
            Table table = new Table("rrl");
            growing.stream()
                    .limit(Answers.ROWS)
                    .forEach(each -> table.row(
                            each.bytesPerFrame() > 0
                                    ? "+" + Sizes.format(each.bytesPerFrame()) + " a frame,"
                                    : each.group().count() + " x,",
                            "to " + Sizes.format(each.group().bytes()),
                            GroupLists.shown(each.group().name())));
            add(
                    Weight.PROBLEM,
                    "Still growing" + Answers.more(growing.size()) + ":",
                    table,
                    growing.stream().map(Growth.Growing::group).toList());
        } else if (kept.isEmpty()) {
            answers.add(Answer.clear("No group of buffers or images keeps growing."));
        }
        if (!kept.isEmpty()) {
            add(
                    Weight.NOTE,
                    "Kept, " + Sizes.format(Group.bytes(kept)) + keptSort(),
                    GroupLists.table(kept, Answers.ROWS),
                    kept);
        }
        if (why.run().trace().hasPlacements()
                && !AllocatorChoice.isRecorded(why.run().allocator())) {
            answers.add(
                    Answer.clear(
                            "Blocks that the program keeps losing show only with its own placements, and so with no --allocator or --device."));
        }
        if (why.result().dividedBytes() > 0) {
            answers.add(
                    Answer.clear(
                            "The engine divides buffers itself, as DXVK does. The images in them are seen, but a leak of anything else shows only as more such buffers."));
        }
    }

    private String keptSort() {
        if (!why.growth().isJudged()) {
            return ": made after the first tenth of the time and never freed. Loading, a cache or a leak:";
        }
        return ": made after loading and never freed. "
                + (why.growth().isKeptStillRising()
                        ? "It is still rising, so record for longer to tell a cache from a leak:"
                        : "It is levelling off, as a cache does, or a leak that has paused:");
    }

    private void swapchains() {
        List<DriverMemory.Swapchain> later = why
                .driver()
                .swapchainsAt(why.result().get(Metric.FRAMES))
                .stream()
                .filter(each -> each.createdAfter() > 0)
                .toList();
        if (later.size() > 1) {
            answers.add(new Answer(
                    why.running() ? Weight.NOTE : Weight.PROBLEM,
                    new Document()
                            .line(later.size() + " swapchains that were made during play are never destroyed, about "
                                    + Sizes.format(HeapAnswers.bytes(later)) + ": "
                                    + (why.running() ? "a window each, or " : "") + "a missing vkDestroySwapchainKHR."),
                    why.driverGrowth() == null ? Picture.NONE : Picture.DRIVER));
        }
    }

    private void driver() {
        DriverGrowth driver = why.driverGrowth();
        if (driver == null) {
            answers.add(Answer.clear("The trace has no samples of the driver's own memory, so a leak of "
                    + DRIVERS_OBJECTS + " and the like cannot be seen."));
        } else if (!driver.rose()) {
            answers.add(new Answer(
                    Weight.CLEAR,
                    new Document()
                            .line(
                                    "The driver's own memory does not grow after loading, beyond its own swings and the window's size."),
                    Picture.DRIVER));
        } else {
            String rise =
                    "from " + Sizes.format(driver.afterLoading()) + " after loading to " + Sizes.format(driver.atEnd());
            Document text = driver.isGrowing()
                    ? new Document()
                            .line("The driver's own memory is still growing, " + rise + ".")
                            .items(List.of("Look for " + DRIVERS_OBJECTS + " or swapchains that are never destroyed."))
                    : new Document()
                            .line("The driver's own memory rose " + rise + ", but not steadily.")
                            .items(List.of("That is a cache or a leak of " + DRIVERS_OBJECTS + " or swapchains."));
            answers.add(new Answer(driver.isGrowing() ? Weight.PROBLEM : Weight.NOTE, text, Picture.DRIVER));
        }
    }
}
