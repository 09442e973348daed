package io.heaptape.replay.restate;

import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceException;
import io.heaptape.device.real.RealDevice;
import io.heaptape.internal.Words;
import io.heaptape.replay.check.Findings;
import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.check.PatternChecker;
import io.heaptape.replay.check.Rule;
import java.nio.ByteBuffer;
import java.util.IdentityHashMap;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** On a real device: creates each resource again, binds it, and checks that mapped memory keeps what was written. */
public final class RealResources implements Realism {
    private final RealDevice device;
    private final boolean recreates;
    private final int plainTypes;
    private final Findings violations;
    private final PatternChecker patterns;
    private final IdentityHashMap<LiveAllocation, RealDevice.Resource> resources = new IdentityHashMap<>();
    private RealDevice.@Nullable Resource prepared;
    private long created;
    private long asRecorded;
    private long misfits;

    /** Recorded placements suit only the recorded requirements, so a run of those recreates nothing. */
    public RealResources(RealDevice device, boolean recreates, Findings violations) {
        this.device = device;
        this.recreates = recreates;
        this.plainTypes = RealDevice.plainTypes(device.profile());
        this.violations = violations;
        this.patterns = new PatternChecker(device, violations);
        device.onValidationError(message -> violations.add(Rule.VALIDATION, message));
    }

    @Override
    public Request requirements(Request recorded) {
        Request request = recreates ? inPlainMemory(recorded) : recorded;
        prepared = create(request);
        if (prepared == null) {
            asRecorded++;
            return request;
        }
        created++;
        Request.Dedicated dedicated = prepared.prefersDedicated() ? Request.Dedicated.PREFERRED : Request.Dedicated.NO;
        return request.toBuilder()
                .size(prepared.size())
                .alignment(prepared.alignment())
                .typeBits(prepared.typeBits())
                .dedicated(
                        prepared.requiresDedicated() || request.dedicated() == Request.Dedicated.REQUIRED
                                ? Request.Dedicated.REQUIRED
                                : dedicated)
                .handle(prepared.identity().handle())
                .build();
    }

    private RealDevice.@Nullable Resource create(Request request) {
        return recreates && request.createInfo() != null
                ? device.create(request.kind(), request.usage(), request.createInfo())
                : null;
    }

    @Override
    public Optional<String> misfit(LiveAllocation allocation, long offset, Request alias) {
        RealDevice.Resource real = create(alias);
        long size = real == null ? alias.size() : real.size();
        String why = null;
        if (recreates && size > allocation.request().size() - offset) {
            why = "it takes " + size + " B from offset " + offset + ", and the allocation has "
                    + allocation.request().size() + " B";
        } else if (real != null && (allocation.offset() + offset) % real.alignment() != 0) {
            why = "it needs alignment " + real.alignment();
        } else if (real != null
                && (real.requiresDedicated()
                        || (real.typeBits() >>> allocation.block().block().type() & 1) == 0)) {
            why = "it needs another memory type, or a block of its own";
        }
        if (real != null) {
            device.destroy(real);
        }
        misfits += why == null ? 0 : 1;
        return Optional.ofNullable(why);
    }

    private Request inPlainMemory(Request request) {
        return request.toBuilder()
                .required(request.required() & ~RealDevice.FEATURE_FLAGS)
                .preferred(request.preferred() & ~RealDevice.FEATURE_FLAGS)
                .typeBits((request.typeBits() & plainTypes) == 0 ? Request.ANY_TYPE : request.typeBits())
                .build();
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
                violations.add(Rule.VALIDATION, allocation + ": " + e.getMessage());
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
        String rest = asRecorded == 0 ? "" : "; " + asRecorded + " could not be, and kept the recorded ones";
        if (misfits > 0) {
            rest += ". " + Words.count(misfits, "alias")
                    + " cannot be kept in the same memory here, so the figures are too low";
        }
        return !recreates || created + asRecorded == 0
                ? Optional.empty()
                : Optional.of("Created and bound " + Words.count(created, "resource") + " on "
                        + device.profile().name() + ", with its own requirements" + rest + ".");
    }
}
