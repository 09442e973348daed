package io.heaptape.replay.run;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.base.BaseAllocator;
import io.heaptape.allocator.base.CustomPools;
import io.heaptape.allocator.base.TakesCallsAhead;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.files.Gpu;
import io.heaptape.device.real.RealDevice;
import io.heaptape.internal.Words;
import io.heaptape.record.journal.TappedDevice;
import io.heaptape.replay.check.CheckedDevice;
import io.heaptape.replay.check.Layout;
import io.heaptape.replay.check.MappingChecker;
import io.heaptape.replay.check.PlacementChecker;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.choice.BadEventException;
import io.heaptape.replay.choice.CountingAllocator;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.choice.EventFollower;
import io.heaptape.replay.choice.FaultInjection;
import io.heaptape.replay.driver.DriverClient;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.measure.Observer;
import io.heaptape.replay.measure.Observers;
import io.heaptape.replay.measure.OvercommitWarning;
import io.heaptape.replay.measure.Progress;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.measure.Statistics;
import io.heaptape.replay.measure.Warning;
import io.heaptape.replay.restate.DeviceRequirements;
import io.heaptape.replay.restate.DriverRequirements;
import io.heaptape.replay.restate.OtherDevice;
import io.heaptape.replay.restate.RealResources;
import io.heaptape.replay.restate.Restatement;
import io.heaptape.replay.restate.VmaEngine;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.ReadAhead;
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
public record Run(Trace trace, AllocatorFactory allocator, DeviceChoice device, boolean onAnyLimits) {
    public Run(Trace trace, AllocatorFactory allocator, DeviceChoice device) {
        this(trace, allocator, device, false);
    }

    /** A run with the {@link CountingAllocator}. */
    public static Run counting(Trace trace) {
        return new Run(trace, CountingAllocator.factory(), CountingAllocator.device());
    }

    /**
     * Whether this run must use the capture device, whichever device was asked for. Recorded placements mean nothing on
     * other memory types, and were never meant to meet other limits.
     */
    public boolean staysOnCaptureDevice() {
        if (!AllocatorChoice.isRecorded(allocator)) {
            return false;
        }
        DeviceProfile captured = trace.header().device();
        DeviceProfile named = device.gpu(trace.header()).profile();
        // Another GPU's driver gives resources other sizes, so the recorded placements would be no fair baseline.
        return (device.driver() != null && (captured == null || !named.name().equals(captured.name())))
                || !OtherDevice.sameTypes(captured, named)
                || !(onAnyLimits || OtherDevice.sameLimits(captured, named));
    }

    /** The device that it will run on. */
    public DeviceProfile profile() {
        return actualDevice().gpu(trace.header()).profile();
    }

    /** The device that was asked for, or the capture device if the run {@link #staysOnCaptureDevice}. */
    public DeviceChoice actualDevice() {
        return staysOnCaptureDevice() ? DeviceChoice.RECORDED : device;
    }

    public Result run(Observer... observers) {
        Header header = trace.header();
        DeviceChoice chosen = actualDevice();
        Gpu gpu = chosen.gpu(header);
        try (TraceReader reader = trace.open();
                Device opened = chosen.open(header, AllocatorChoice.isRecorded(allocator))) {
            return run(reader, opened, gpu, List.of(observers));
        }
    }

    private Result run(TraceReader reader, Device opened, Gpu gpu, List<Observer> given) {
        boolean recorded = AllocatorChoice.isRecorded(allocator);
        DeviceProfile profile = opened.profile();
        Layout layout = new Layout(profile);
        Observers observers = new Observers();
        Progress progress = new Progress(layout, reader, observers);
        Findings violations = new Findings(progress::event);
        Findings warnings = progress.warnings();
        gpu.remarks().forEach(remark -> warnings.add(Warning.INPUT, remark));
        Header header = trace.header();
        Header ofRun = new Header(
                "replay", header.program(), profile, allocator.name(), allocator.version(), header.synthetic());
        List<Observer> others = new ArrayList<>(given);
        if (header.source().equals(Header.STRESS)) {
            others.add(new GroundlessRefusals(profile, violations));
        }
        observers.set(others);
        OvercommitWarning overcommit = new OvercommitWarning(profile, layout, warnings);
        Statistics statistics = new Statistics(profile, progress, observers);
        // Statistics come last, so that the others have heard of a change by the time they hear that it is a peak.
        layout.listen(Stream.concat(others.stream(), Stream.of(overcommit, statistics))
                .toList());
        others.forEach(observer -> observer.begin(ofRun, progress));

        CheckedDevice checked = new CheckedDevice(opened, layout, violations, progress::event);
        Allocator created = create(new TappedDevice(checked, event -> {
            observers.ran(event);
            statistics.ran(event);
        }));
        if (!(opened instanceof RealDevice) && created instanceof BaseAllocator<?> ours && ours.leavesMappingsAlone()) {
            checked.standInForMappings();
        }
        DeviceProfile captured = recorded ? profile : header.device();
        VmaEngine engine = new VmaEngine(captured, gpu, recorded || created instanceof CustomPools);
        DeviceRequirements requirements = requirements(opened, recorded, violations);
        Restatement restatement = new Restatement(
                engine,
                new OtherDevice(captured, profile, !(opened instanceof RealDevice) && device.driver() == null),
                requirements);
        CheckedAllocator tested = new CheckedAllocator(
                created,
                created instanceof CustomPools pools ? pools : null,
                progress,
                new PlacementChecker(
                        profile,
                        layout,
                        violations,
                        message -> warnings.add(Warning.NOT_DEDICATED, message),
                        engine::promisedAlike,
                        recorded),
                new MappingChecker(violations, recorded),
                requirements,
                new OutOfMemoryDiagnosis(created instanceof BaseAllocator<?> ours ? ours.limits() : profile, layout),
                violations);
        Replayer replayer = new Replayer(
                tested,
                restatement,
                progress,
                observers,
                warnings,
                device instanceof FaultInjection faults ? faults::injectedRefusals : () -> 0);
        EventFollower follower = created instanceof EventFollower own ? own : event -> {};
        // No lookahead with a driver's requirements: they are not known until each request is replayed.
        Lookahead lookahead = created instanceof TakesCallsAhead far && requirements.equals(DeviceRequirements.NONE)
                ? new Lookahead(far, replayer.resources, restatement)
                : null;

        long micros = 0;
        try (ReadAhead ahead = new ReadAhead(reader)) {
            for (ReadAhead.Batch batch = ahead.next(); !batch.events.isEmpty(); batch = ahead.next()) {
                for (int i = 0; i < batch.events.size(); i++) {

                    replayer.resources.prefetch(batch.events, i);
                    if (lookahead != null) {
                        lookahead.before(batch.events, i);
                    }
                    Event event = progress.advance(batch, i);
                    observers.read(event);
                    progress.divided().read(event, progress.event());
                    statistics.read(event);
                    follower.follow(event);
                    replayer.play(event);
                    observers.played(event);
                }
                micros = Math.max(micros, progress.micros());
            }
            others.forEach(Observer::end);
            List<Group> leaks = Leaks.report(replayer.resources, reader.ending(), warnings);
            if (header.isShrunk()) {
                warnings.drop(Warning.LIVE_AT_STOP);
            }
            others.forEach(observer -> observer.leaked(leaks));
            warnOfFile(reader, warnings);
            return new Result(
                    trace.name(),
                    allocator.name(),
                    allocator.version(),
                    profile,
                    statistics.totals(
                            replayer.resources.floor(), replayer.failures.count(), replayer.skipped + tested.skipped),
                    statistics.heaps(),
                    violations,
                    warnings,
                    replayer.failures,
                    replayer.newFailures,
                    statistics.peakEvent(),
                    micros,
                    progress.divided().peakBytes(),
                    reader.cutShortAt().isPresent(),
                    tested.unsupported(),
                    Stream.of(
                                    restatement.notes().stream(),
                                    note(profile).stream(),
                                    tested.notes(Words.printable(allocator.name())))
                            .flatMap(notes -> notes)
                            .toList());
        } catch (BadEventException e) {
            throw new HeaptapeException(trace.name() + ", event " + progress.event(), String.valueOf(e.getMessage()));
        } finally {
            observers.set(List.of());
            layout.listen(List.of());
            tested.shutdown(replayer.resources.allocations());
        }
    }

    private DeviceRequirements requirements(Device opened, boolean recorded, Findings violations) {
        if (opened instanceof RealDevice real) {
            return new RealResources(real, !recorded, violations);
        }
        DriverClient driver = recorded ? null : device.driver();
        return driver == null
                ? DeviceRequirements.NONE
                : new DriverRequirements(driver::note, opened.profile(), driver::demands);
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

    private Optional<String> note(DeviceProfile profile) {
        if (staysOnCaptureDevice()) {
            return Optional.of("\"recorded\" ran on the capture device, " + profile.name()
                    + ": its placements mean nothing on other memory types or limits.");
        }
        return Optional.of(
                        "A dump is one moment. Other allocators are spared the history that left the engine's blocks as they are.")
                .filter(unused -> trace.header().source().equals("vma dump") && !AllocatorChoice.isRecorded(allocator));
    }
}
