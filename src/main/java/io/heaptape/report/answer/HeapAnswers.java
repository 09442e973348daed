package io.heaptape.report.answer;

import io.heaptape.device.DeviceProfile;
import io.heaptape.device.MemoryFlags;
import io.heaptape.explain.Explanation;
import io.heaptape.explain.HeapUse;
import io.heaptape.explain.Moment;
import io.heaptape.explain.OutOfMemory;
import io.heaptape.explain.Spills;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Table;
import io.heaptape.internal.Words;
import io.heaptape.replay.Finding;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.report.Document;
import io.heaptape.report.DriverText;
import io.heaptape.report.GroupLists;
import io.heaptape.report.TextReport;
import io.heaptape.report.answer.Answer.Picture;
import io.heaptape.report.answer.Answer.Weight;
import io.heaptape.trace.DriverMemory;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** What is in each heap, what spilled, and which heap was full at a failure. */
public final class HeapAnswers {
    private HeapAnswers() {}

    /** Such as "heap 1 (host memory)". */
    public static String name(DeviceProfile device, int heap) {
        boolean mappable = device.types().stream()
                .filter(type -> type.heap() == heap)
                .allMatch(type -> type.has(MemoryFlags.HOST_VISIBLE));
        return "heap " + heap
                + (!device.heaps().get(heap).deviceLocal()
                        ? " (host memory)"
                        : mappable ? " (device-local, host-visible)" : " (device-local)");
    }

    static List<Answer> failures(Explanation why) {
        Result result = why.result();
        List<Answer> answers = new ArrayList<>();
        if (result.violations().count() > 0) {
            answers.add(new Answer(
                    Weight.PROBLEM,
                    TextReport.section(result.violations(), "violation", "", 1),
                    Picture.BLOCKS,
                    firstEvent(result.violations()),
                    List.of()));
        }
        Document text = TextReport.section(result.failures(), "failed allocation", "", 1);
        long refusals = why.outOfMemory().refusals();
        if (refusals > 0) {
            text.line("As it was recorded, vkAllocateMemory failed " + Words.count(refusals, "time") + ".");
        }
        why.outOfMemory().first().ifPresent(failure -> describe(why, failure, text));
        if (refusals + result.failures().count() > 0) {
            long event =
                    why.outOfMemory().first().map(OutOfMemory.Failure::event).orElse(firstEvent(result.failures()));
            answers.add(new Answer(Weight.PROBLEM, text, Picture.HEAPS, event, List.of()));
        }
        return answers;
    }

    private static long firstEvent(Findings findings) {
        return findings.kept().stream().mapToLong(Finding::event).findFirst().orElse(0);
    }

    private static void describe(Explanation why, OutOfMemory.Failure failure, Document text) {
        Table table = new Table("lrrrl").row("", "size", "reserved", "live", "");
        for (HeapUse heap : failure.heaps()) {
            table.row(
                    name(why.result().device(), heap.heap()),
                    heap.isBounded() ? Sizes.format(heap.size()) : "",
                    Sizes.format(heap.reserved()),
                    Sizes.format(heap.live()),
                    room(failure, heap));
        }
        text.line("When " + Sizes.format(failure.bytes()) + " first found no room ("
                        + Answers.when(why, failure.event(), failure.frame()) + "):")
                .subtable(table);
        why.driver().samples().stream()
                .filter(sample -> failure.byDriver() && sample.afterFailure())
                .findFirst()
                .ifPresent(sample -> failure.wanted().stream()
                        .filter(heap -> heap < sample.heaps().size()
                                && failure.bytes() <= failure.heaps().get(heap).size())
                        .forEach(heap -> text.line("The driver then counted "
                                + Sizes.format(sample.heaps().get(heap).usage()) + " in heap " + heap
                                + ", against a budget of "
                                + Sizes.format(sample.heaps().get(heap).budget()) + ".")));
    }

    private static String room(OutOfMemory.Failure failure, HeapUse heap) {
        if (!failure.wanted().contains(heap.heap())) {
            return heap.free() < failure.bytes()
                    ? ""
                    : failure.byDriver() ? "had room" : "had room, but the request rules it out";
        } else if (failure.bytes() > heap.size()) {
            return "smaller than the request";
        } else if (heap.free() >= failure.bytes()) {
            return failure.byDriver()
                    ? "refused: a limit of the driver's, or other programs' use"
                    : "had room, which a budget or limit withheld";
        }
        return heap.size() - heap.live() >= failure.bytes() ? "full: its free bytes are scattered in blocks" : "full";
    }

    static List<Answer> heaps(Explanation why) {
        List<Answer> answers = new ArrayList<>(List.of(table(why)));
        driver(why).ifPresent(answers::add);
        Moment moment = why.moment();
        DeviceProfile device = why.result().device();
        moment.spillsByMove()
                .forEach((move, groups) -> answers.add(new Answer(
                        Weight.PROBLEM,
                        new Document()
                                .line("Spilled, " + Sizes.format(Group.bytes(groups))
                                        + (why.spills().isGuessed() ? ": it belongs in " : ": it did not fit ")
                                        + name(device, move.from()) + ", and went to " + name(device, move.to()) + ":")
                                .rows(GroupLists.table(groups, Answers.ROWS)),
                        Picture.HEAPS,
                        0,
                        groups)));
        Spills spills = why.spills();
        if (spills.mostBytes() > Group.bytes(moment.spills())) {
            Document more = new Document()
                    .line("Up to " + Sizes.format(spills.mostBytes())
                            + " spills into a worse heap than it asked for, at another moment (--at "
                            + spills.worstEvent()
                            + ").");
            answers.add(new Answer(Weight.PROBLEM, more, Picture.HEAPS, spills.worstEvent(), List.of()));
        }
        if (spills.isGuessed()) {
            answers.add(
                    Answer.clear(
                            "A capture does not say which heap was asked for. A spill here followed a refusal, or is in host memory and never mapped."));
        }
        for (HeapUse heap : moment.heaps()) {
            long peak = why.result().heaps().get(heap.heap()).getOrDefault(Metric.PEAK_RESERVED_BYTES, 0L);
            if (peak > heap.size()) {
                answers.add(new Answer(
                        Weight.PROBLEM,
                        new Document()
                                .line("Up to " + Sizes.format(peak) + " is reserved in " + name(device, heap.heap())
                                        + ", which has " + Sizes.format(heap.size())
                                        + ". A driver that grants this pages memory out."),
                        Picture.HEAPS));
            }
        }
        return answers;
    }

    private static Answer table(Explanation why) {
        Moment moment = why.moment();
        if (!moment.heaps().stream().allMatch(HeapUse::isBounded)) {
            return Answer.clear(
                    "The trace names no device, so whether it fits a GPU's heaps cannot be seen without --device.");
        }
        Table table = new Table("lrrrrl").row("", "live", "reserved", "size", "peak use", "led by");
        for (HeapUse heap : moment.heaps()) {
            long peak = why.result().heaps().get(heap.heap()).getOrDefault(Metric.PEAK_RESERVED_BYTES, 0L);
            table.row(
                    name(why.result().device(), heap.heap()),
                    Sizes.format(heap.live()),
                    Sizes.format(heap.reserved()),
                    Sizes.format(heap.size()),
                    GroupLists.percent(peak, heap.size()),
                    moment.groupsIn(heap.heap()).stream()
                            .findFirst()
                            .map(group -> GroupLists.shown(group.name()))
                            .orElse(""));
        }
        return new Answer(Weight.FACT, new Document().line("Heaps:").subtable(table), Picture.HEAPS);
    }

    /** What no {@code vkAllocateMemory} shows. */
    private static Optional<Answer> driver(Explanation why) {
        Optional<DriverMemory.Sample> sample = why.moment().sample();
        List<DriverMemory.Swapchain> swapchains =
                why.driver().swapchainsAt(why.moment().frame());
        Document text = new Document();
        sample.ifPresent(said -> text.line("Beyond the program's blocks, the driver had " + Sizes.format(said.outside())
                + " in use"
                + IntStream.range(0, said.heaps().size())
                        .filter(heap -> why.isOnCaptureDevice()
                                && said.heaps().get(heap).outside() > 0)
                        .mapToObj(heap -> Sizes.format(said.heaps().get(heap).outside()) + " in heap " + heap)
                        .reduce((a, b) -> a + ", " + b)
                        .map(heaps -> ": " + heaps + ".")
                        .orElse(" as it was recorded.")));
        if (!swapchains.isEmpty()) {
            text.line((swapchains.size() == 1
                            ? "The swapchain, " + DriverText.images(swapchains.get(0)) + ", takes"
                            : swapchains.size() + " swapchains take")
                    + " about " + Sizes.format(bytes(swapchains)) + " outside the program's blocks.");
        }
        return sample.isEmpty() && swapchains.isEmpty()
                ? Optional.empty()
                : Optional.of(new Answer(Weight.FACT, text, sample.isEmpty() ? Picture.NONE : Picture.DRIVER));
    }

    static long bytes(List<DriverMemory.Swapchain> swapchains) {
        return swapchains.stream().mapToLong(DriverMemory.Swapchain::bytes).sum();
    }
}
