package io.heaptape.replay;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.RealDevice;
import io.heaptape.internal.Internal;
import io.heaptape.internal.Words;
import io.heaptape.record.TappedDevice;
import io.heaptape.replay.check.CheckedDevice;
import io.heaptape.replay.check.Findings;
import io.heaptape.replay.check.Layout;
import io.heaptape.replay.check.PlacementChecker;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.Trace;
import io.heaptape.trace.TraceReader;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** One checked run of a trace against an allocator on a device. */
@Internal
public record Replay(Trace trace, AllocatorFactory allocator, DeviceChoice device) {
    /**
     * Whether this run has to be on the capture device, whatever was asked for: recorded placements mean nothing where
     * the memory types are others.
     */
    public boolean staysOnCaptureDevice() {
        return AllocatorChoice.isRecorded(allocator)
                && !Retargeting.sameTypes(trace.header().device(), device.profile(trace.header()));
    }

    public Result run(Observer... observers) {
        Header header = trace.header();
        DeviceChoice chosen = staysOnCaptureDevice() ? DeviceChoice.RECORDED : device;
        boolean recorded = AllocatorChoice.isRecorded(allocator);
        try (TraceReader reader = trace.open();
                Device opened = chosen.open(header, recorded)) {
            Retargeting retarget = new Retargeting(recorded ? opened.profile() : header.device(), opened.profile());
            return run(reader, opened, retarget, List.of(observers));
        }
    }

    private Result run(TraceReader reader, Device opened, Retargeting retarget, List<Observer> others) {
        DeviceProfile profile = opened.profile();
        Layout layout = new Layout(profile);
        Progress progress = new Progress(layout);
        Findings violations = new Findings(progress::event);
        PoolKinds poolKinds = new PoolKinds();
        PlacementChecker checker = new PlacementChecker(profile, layout, violations, poolKinds::areAlike);
        Observers observers = new Observers();
        Statistics statistics = new Statistics(profile, layout, checker, () -> {
            progress.peakEvent = progress.event;
            observers.peak();
        });
        // Statistics come last, so that the others have heard of a change by the time they hear that it is a peak.
        List<Observer> all =
                Stream.concat(others.stream(), Stream.of(statistics)).toList();
        observers.set(all);
        layout.listen(all);
        Header header = trace.header();
        Header own = new Header(
                "replay", header.program(), profile, allocator.name(), allocator.version(), header.synthetic());
        all.forEach(observer -> observer.begin(own, progress));

        Allocator created = create(
                new TappedDevice(new CheckedDevice(opened, layout, violations, progress::event), observers::ran));
        Realism realism = opened instanceof RealDevice real
                ? new RealResources(real, !AllocatorChoice.isRecorded(allocator), violations)
                : Realism.NONE;
        Replayer replayer = new Replayer(
                new Subject(created, progress, checker, realism, violations), retarget, poolKinds, progress, observers);
        try {
            play(reader, created instanceof Follower follower ? follower : event -> {}, replayer, progress, observers);
            all.forEach(Observer::end);
            replayer.reportLeaks();
            warnOfFile(reader, replayer.warnings);
            return new Result(
                    trace.name(),
                    allocator.name(),
                    allocator.version(),
                    profile,
                    statistics.totals(replayer.failures.count(), replayer.skipped),
                    statistics.heaps(),
                    violations,
                    replayer.warnings,
                    replayer.failures,
                    replayer.newFailures,
                    progress.peakEvent,
                    reader.cutShortAt().isPresent(),
                    realism.note().map(List::of).orElseGet(() -> notes(profile)));
        } finally {
            observers.set(List.of());
            layout.listen(List.of());
            replayer.shutdown();
        }
    }

    private Allocator create(Device watched) {
        try {
            return Objects.requireNonNull(allocator.create(watched), "the factory returned null");
        } catch (HeaptapeException e) {
            throw e;
        } catch (RuntimeException | LinkageError | AssertionError e) {
            throw new HeaptapeException("allocator " + Words.quote(allocator.name()), "cannot be created: " + e);
        }
    }

    private void play(
            TraceReader reader, Follower follower, Replayer replayer, Progress progress, Observers observers) {
        try {
            for (Event event = reader.next(); event != null; event = reader.next()) {
                progress.event++;
                progress.thread = reader.thread();
                progress.micros = reader.micros();
                observers.read(event);
                follower.follow(event);
                replayer.play(event);
            }
        } catch (BadEventException e) {
            throw new HeaptapeException(trace.name() + ", event " + progress.event, String.valueOf(e.getMessage()));
        }
    }

    /** Warns of what a reader, which has reached the end, could not read. */
    public static void warnOfFile(TraceReader reader, Findings warnings) {
        reader.cutShortAt()
                .ifPresent(at -> warnings.add(
                        Warning.CUT_SHORT,
                        "the trace is cut short at byte " + at + ", as after a crash; every whole chunk was read"));
        if (reader.unknownEvents() > 0) {
            warnings.add(
                    Warning.UNKNOWN_EVENTS,
                    "skipped " + Words.count(reader.unknownEvents(), "event") + " that only a newer Heaptape knows");
        }
    }

    private List<String> notes(DeviceProfile profile) {
        DeviceProfile captured = trace.header().device();
        if (staysOnCaptureDevice()) {
            return List.of("\"recorded\" ran on the capture device, " + profile.name()
                    + ": its placements mean nothing on other memory types.");
        }
        if (captured == null || captured.equals(profile)) {
            return List.of();
        }
        return List.of("Sizes and alignments are as recorded on " + captured.name()
                + "; another GPU would pad images differently.");
    }
}
