package io.heaptape.explain;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.config.Strategies;
import io.heaptape.allocator.config.Strategy;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.files.Gpu;
import io.heaptape.explain.growth.DriverGrowth;
import io.heaptape.explain.growth.Growth;
import io.heaptape.explain.growth.StrandedBlocks;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.group.Purpose;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Observer;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.trace.DriverMemory;
import io.heaptape.trace.Ending;
import io.heaptape.trace.EventList;
import io.heaptape.trace.Header;
import java.util.Comparator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Why a run reserves what it does.
 *
 * @param at the moment, in words
 * @param peak the moment at which most bytes are reserved
 * @param floor that at which most are live
 * @param endOfPlay the last event before teardown
 * @param running whether the capture stopped while the program ran, so that what was live then is no leak
 * @param emptyBlocksAtEnd the sizes of the engine's own blocks that hold nothing when the trace ends
 * @param strandedBlocks the sizes of its {@link StrandedBlocks}
 * @param driverGrowth null if the trace has no samples of the driver's own memory
 * @param repacked a fresh packing of what is live at the moment, or null if none succeeded
 */
public record Explanation(
        Run run,
        Result result,
        String at,
        Moment moment,
        Moment peak,
        Moment floor,
        long endOfPlay,
        Spills spills,
        OutOfMemory outOfMemory,
        List<Group> leaks,
        boolean running,
        LongSummaryStatistics emptyBlocksAtEnd,
        LongSummaryStatistics strandedBlocks,
        Growth growth,
        DriverMemory driver,
        @Nullable DriverGrowth driverGrowth,
        Churn churn,
        @Nullable Result repacked) {
    private static final class End extends ProgressObserver {
        List<Group> leaks = List.of();
        Ending ending = Ending.PLAIN;
        final LongSummaryStatistics emptyBlocks = new LongSummaryStatistics();

        @Override
        public void leaked(List<Group> groups) {
            leaks = groups;
            ending = now().ending();
            now().layout().blocks().stream()
                    .filter(LiveBlock::isEmpty)
                    .forEach(block -> emptyBlocks.accept(block.block().size()));
        }
    }

    public static Explanation of(Run asked, String at) {
        Run run =
                asked.staysOnCaptureDevice() ? new Run(asked.trace(), asked.allocator(), DeviceChoice.RECORDED) : asked;
        boolean recorded = AllocatorChoice.isRecorded(run.allocator());
        DeviceProfile device = run.profile();
        Outline outline = Outline.of(run.trace());
        Spills spills = new Spills(device, recorded);
        MomentFinder moments = new MomentFinder(device, at, 0, spills);
        OutOfMemory outOfMemory = new OutOfMemory(device, recorded);
        Churn churn = new Churn(outline.frames());
        Growth growth = new Growth(outline.frames(), outline.destroys(), recorded);
        End end = new End();
        StrandedBlocks stranded = new StrandedBlocks(outline.endOfPlay());
        Result result = asked.run(Stream.concat(
                        Stream.of(moments, spills, outOfMemory, churn, growth, end),
                        Stream.of(stranded).filter(unused -> recorded))
                .toArray(Observer[]::new));
        Moment peak = moments.peakOfReserved();
        Moment moment = moments.named(result.trace(), () -> peak);
        DriverMemory driver = end.ending.driver();
        return new Explanation(
                run,
                result,
                moments.title(),
                moment,
                peak,
                moments.fullest(),
                outline.endOfPlay(),
                spills,
                outOfMemory,
                end.leaks,
                end.ending.running() || run.trace().header().source().equals("vma dump"),
                recorded && end.ending.running() ? end.emptyBlocks : new LongSummaryStatistics(),
                stranded.sizes(),
                growth,
                driver,
                DriverGrowth.of(driver, outline.frames(), moments.endOfPlayMicros())
                        .orElse(null),
                churn,
                repack(run, result, moment));
    }

    /** Whether the program keeps memory of resources that it has destroyed. A replay frees that, and would take the credit. */
    public boolean losesBlocks() {
        return strandedBlocks.getCount() > 0
                || Stream.concat(leaks.stream(), growth.growing().stream().map(Growth.Growing::group))
                        .anyMatch(group -> group.name().equals(Purpose.EMPTY_BLOCK));
    }

    /** Whether the run's heaps are those that the driver's samples are of. */
    public boolean isOnCaptureDevice() {
        return result.device().equals(run.trace().header().device());
    }

    /** The capture device with no bounds, so that all which the engine was granted is placed. */
    public static DeviceChoice roomy(Header header) {
        Gpu gpu = DeviceChoice.RECORDED.gpu(header).unbounded();
        return new DeviceChoice.Simulated(DeviceChoice.RECORDED.label(), "", gpu);
    }

    /** The better of two orders: largest first, and as they were made. */
    private static @Nullable Result repack(Run run, Result result, Moment moment) {
        String engines = run.trace().header().allocator();
        AllocatorFactory allocator = !AllocatorChoice.isRecorded(run.allocator())
                ? run.allocator()
                : Allocators.named(Strategies.BUILT_IN.stream()
                        .map(Strategy::name)
                        .filter(engines::equals)
                        .findFirst()
                        .orElse(Strategies.RECOMMENDED));
        Header header = new Header("", "", result.device(), "", "", false);
        Comparator<LiveAllocation> byAge = Comparator.comparingLong(LiveAllocation::born);
        return Stream.of(
                        Comparator.comparingLong((LiveAllocation each) -> -each.bytes())
                                .thenComparing(byAge),
                        byAge)
                .map(order -> new Run(
                                new EventList(result.trace(), header, moment.afresh(order)),
                                allocator,
                                DeviceChoice.RECORDED)
                        .run())
                .filter(Result::didItsJob)
                .min(Comparator.comparingLong(packed -> packed.get(Metric.END_RESERVED_BYTES)))
                .orElse(null);
    }
}
