package io.heaptape.replay.restate;

import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceException;
import io.heaptape.device.real.MemoryRequirements;
import io.heaptape.device.real.RealDevice;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.check.PatternChecker;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.findings.ViolationKind;
import java.nio.ByteBuffer;
import java.util.IdentityHashMap;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** On a real device: creates each resource again, binds it, and checks that mapped memory keeps what was written. */
public final class RealResources implements DeviceRequirements {
    private final RealDevice device;
    private final DeviceRequirements demands;
    private final Findings violations;
    private final PatternChecker patterns;
    private final IdentityHashMap<LiveAllocation, RealDevice.Resource> resources = new IdentityHashMap<>();
    private RealDevice.@Nullable Resource prepared;

    /** Recorded placements suit only the recorded requirements, so a run of those recreates nothing. */
    public RealResources(RealDevice device, boolean recreates, Findings violations) {
        this.device = device;
        this.demands = !recreates
                ? DeviceRequirements.NONE
                : new DriverRequirements(
                        resources -> "Created and bound " + resources + " on "
                                + device.profile().name() + ", with its own requirements",
                        device.profile(),
                        this::prepare);
        this.violations = violations;
        this.patterns = new PatternChecker(device, violations);
        device.onValidationError(message -> violations.add(ViolationKind.VALIDATION, message));
    }

    @Override
    public Request requirements(Request recorded) {
        prepared = null;
        Request request = demands.requirements(recorded);
        return prepared == null
                ? request
                : request.toBuilder().handle(prepared.identity().handle()).build();
    }

    private @Nullable MemoryRequirements prepare(Request request) {
        prepared = device.create(
                request.kind(), request.usage(), Objects.requireNonNull(request.createInfo()), request.imageExtras());
        return prepared == null ? null : prepared.demands();
    }

    /** An alias is created only to learn its requirements. */
    @Override
    public Optional<String> misfit(LiveAllocation allocation, long offset, Request alias) {
        prepared = null;
        Optional<String> why = demands.misfit(allocation, offset, alias);
        failed();
        return why;
    }

    @Override
    public void placed(LiveAllocation allocation, boolean sound) {
        if (prepared == null) {
            return;
        }
        resources.put(allocation, prepared);
        try {
            if (sound) {
                device.bind(prepared, allocation.block().block(), allocation.offset());
            }
        } catch (DeviceException e) {
            // The layer has reported a call that it kept from the driver.
            if (e.result() != DeviceException.VALIDATION_FAILED) {
                violations.add(ViolationKind.BIND_FAILED, allocation + ": " + e.getMessage());
            }
        }
    }

    @Override
    public void failed() {
        if (prepared != null) {
            device.destroy(prepared);
        }
    }

    @Override
    public void mapped(LiveAllocation allocation, long offset, int size, ByteBuffer buffer) {
        patterns.write(allocation, offset, size, buffer);
    }

    @Override
    public void freeing(LiveAllocation allocation) {
        patterns.check(allocation);
        RealDevice.Resource resource = resources.remove(allocation);
        if (resource != null) {
            device.destroy(resource);
        }
    }

    @Override
    public Optional<String> note() {
        return demands.note();
    }
}
