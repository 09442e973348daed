package io.heaptape.replay;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.BaseAllocator;
import io.heaptape.allocator.CustomPools;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Gpu;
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
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * One checked run of a trace against an allocator on a device.
 *
 * @param onAnyLimits whether {@code recorded} may run on a device with other limits than the capture device's
 */
@Internal
public record Replay(Trace trace, AllocatorFactory allocator, DeviceChoice device, boolean onAnyLimits) {
    public Replay(Trace trace, AllocatorFactory allocator, DeviceChoice device) {
        this(trace, allocator, device, false);
    }

    /**
     * Whether this run has to be on the capture device, whatever was asked for: recorded placements mean nothing where
     * the memory types are others, and were never meant to keep to other limits.
     */
    public boolean staysOnCaptureDevice() {
        if (!AllocatorChoice.isRecorded(allocator)) {
            return false;
        }
        DeviceProfile captured = trace.header().device();
        DeviceProfile named = device.gpu(trace.header()).profile();
        return !Retargeting.sameTypes(captured, named) || !(onAnyLimits || Retargeting.sameLimits(captured, named));
    }

    public Result run(Observer... observers) {
        Header header = trace.header();
        DeviceChoice chosen = staysOnCaptureDevice() ? DeviceChoice.RECORDED : device;
        Gpu gpu = chosen.gpu(header);
        try (TraceReader reader = trace.open();
                Device opened = chosen.open(header, AllocatorChoice.isRecorded(allocator))) {
            return run(reader, opened, gpu, List.of(observers));
        }
    }

    private Result run(TraceReader reader, Device opened, Gpu gpu, List<Observer> others) {
        boolean recorded = AllocatorChoice.isRecorded(allocator);
        DeviceProfile profile = opened.profile();
        Layout layout = new Layout(profile);
        Progress progress = new Progress(layout);
        Findings violations = new Findings(progress::event);
        Findings warnings = new Findings(progress::event);
        gpu.remarks().forEach(remark -> warnings.add(Warning.INPUT, remark));
        Cautions cautions = new Cautions(profile, warnings);
        PoolKinds poolKinds = new PoolKinds();
        PlacementChecker checker = new PlacementChecker(profile, layout, violations, poolKinds::areAlike, recorded);
        Observers observers = new Observers();
        Statistics statistics = new Statistics(profile, layout, checker, () -> {
            progress.peakEvent = progress.event;
            observers.peak();
        });
        // Statistics come last, so that the others have heard of a change by the time they hear that it is a peak.
        List<Observer> all =
                Stream.concat(others.stream(), Stream.of(cautions, statistics)).toList();
        observers.set(all);
        layout.listen(all);
        Header header = trace.header();
        Header own = new Header(
                "replay", header.program(), profile, allocator.name(), allocator.version(), header.synthetic());
        all.forEach(observer -> observer.begin(own, progress));

        CheckedDevice checked = new CheckedDevice(opened, layout, violations, progress::event);
        Allocator created = create(new TappedDevice(checked, observers::ran));
        Realism realism =
                opened instanceof RealDevice real ? new RealResources(real, !recorded, violations) : Realism.NONE;
        if (!(opened instanceof RealDevice) && created instanceof BaseAllocator<?> ours && ours.leavesMappingsAlone()) {
            checked.standInForMappings();
        }
        boolean likeVma = created instanceof CustomPools;
        Replayer replayer = new Replayer(
                new Subject(created, profile, progress, checker, realism, violations),
                new Retargeting(recorded ? profile : header.device(), gpu, likeVma),
                poolKinds,
                progress,
                observers,
                warnings);
        try {
            play(reader, created instanceof Follower follower ? follower : event -> {}, replayer, progress, observers);
            progress.ending = reader.ending();
            all.forEach(Observer::end);
            replayer.reportLeaks(reader.ending());
            warnOfFile(reader, warnings);
            List<String> notes = new ArrayList<>(
                    realism.note().or(() -> deviceNote(profile)).stream().toList());
            if (header.source().equals("vma dump") && !recorded) {
                notes.add(
                        "A dump is one moment. Other allocators are spared the history that left the engine's blocks as they are.");
            }
            if (cautions.pools() > 0 && !likeVma && !recorded) {
                notes.add("The engine keeps " + Words.count(cautions.pools(), "custom pool")
                        + " apart. Only vma and recorded pay for that.");
            }
            return new Result(
                    trace.name(),
                    allocator.name(),
                    allocator.version(),
                    profile,
                    statistics.totals(replayer.floor(), replayer.failures.count(), replayer.skipped),
                    statistics.heaps(),
                    violations,
                    warnings,
                    replayer.failures,
                    replayer.newFailures,
                    progress.peakEvent,
                    reader.cutShortAt().isPresent(),
                    notes);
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
        reader.ending().remarks().forEach(remark -> warnings.add(Warning.INPUT, 0, remark));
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

    private Optional<String> deviceNote(DeviceProfile profile) {
        DeviceProfile captured = trace.header().device();
        if (staysOnCaptureDevice()) {
            return Optional.of("\"recorded\" ran on the capture device, " + profile.name()
                    + ": its placements mean nothing on other memory types or limits.");
        }
        if (captured == null || captured.equals(profile)) {
            return Optional.empty();
        }
        return Optional.of("Sizes and alignments are as recorded on " + captured.name()
                + "; another GPU would pad images differently.");
    }
}
