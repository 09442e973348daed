package io.heaptape.explain;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.config.Strategies;
import io.heaptape.allocator.config.Strategy;
import io.heaptape.device.files.Gpu;
import io.heaptape.internal.Words;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Observer;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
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
 * @param at the moment, as the user named it
 * @param running whether the capture stopped while the program ran, so that what was live then is no leak
 * @param emptyBlocksAtEnd the sizes of the engine's own blocks that hold nothing when the trace ends
 * @param repacked a fresh packing of what is live at the moment, or null if none succeeded
 */
public record Explanation(
        Result result,
        String at,
        Moment moment,
        List<Group> leaks,
        boolean running,
        LongSummaryStatistics emptyBlocksAtEnd,
        Growth growth,
        Churn churn,
        @Nullable Result repacked,
        List<Suggestions.Suggestion> suggestions) {
    private static final class End extends ProgressObserver {
        List<Group> leaks = List.of();
        boolean running;
        final LongSummaryStatistics emptyBlocks = new LongSummaryStatistics();

        @Override
        public void leaked(List<Group> groups) {
            leaks = groups;
            running = now().ending().running();
            now().layout().blocks().stream()
                    .filter(LiveBlock::isEmpty)
                    .forEach(block -> emptyBlocks.accept(block.block().size()));
        }
    }

    /** Replays a run twice, and once more for each change that may help. */
    public static Explanation of(Run asked, String at) {
        Landmarks landmarks = new Landmarks(at);
        Result result = asked.run(landmarks);
        Run run =
                asked.staysOnCaptureDevice() ? new Run(asked.trace(), asked.allocator(), DeviceChoice.RECORDED) : asked;
        Moment peak = landmarks.peak(result);
        Moment moment = Words.fold(at).equals(Landmarks.PEAK)
                ? peak
                : Moment.after(result, landmarks.event(result, result.peakEvent()));
        Churn churn = new Churn(result.get(Metric.FRAMES));
        Growth growth = new Growth(
                result.get(Metric.FRAMES), landmarks.destroys(), AllocatorChoice.isRecorded(run.allocator()));
        End end = new End();
        run.run(Stream.of(moment, peak, churn, growth, end).distinct().toArray(Observer[]::new));
        return new Explanation(
                result,
                at,
                moment,
                end.leaks,
                end.running || run.trace().header().source().equals("vma dump"),
                AllocatorChoice.isRecorded(run.allocator()) && end.running
                        ? end.emptyBlocks
                        : new LongSummaryStatistics(),
                growth,
                churn,
                repack(run, result, moment),
                Suggestions.of(run, result, peak));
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
