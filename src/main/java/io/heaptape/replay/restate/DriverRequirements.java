package io.heaptape.replay.restate;

import io.heaptape.allocator.Request;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.device.real.MemoryRequirements;
import io.heaptape.device.real.RealDevice;
import io.heaptape.internal.Words;
import io.heaptape.replay.check.LiveAllocation;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Puts a driver's requirements in place of the recorded ones, and counts the resources that it has none for. */
public final class DriverRequirements implements DeviceRequirements {
    private static final int LAST_CORE_FORMAT = 184;

    private final UnaryOperator<String> wording;
    private final int plainTypes;
    private final Function<Request, @Nullable MemoryRequirements> driver;
    private final SortedMap<String, Long> kept = new TreeMap<>();
    private long answered;
    private long misfits;

    /**
     * Restates for one run.
     *
     * @param wording says what was done with so many resources, for the run's note
     * @param driver is asked only about requests that have a create-info, and answers null for one that it does not support
     */
    public DriverRequirements(
            UnaryOperator<String> wording,
            DeviceProfile device,
            Function<Request, @Nullable MemoryRequirements> driver) {
        this.wording = wording;
        this.plainTypes = RealDevice.plainTypes(device);
        this.driver = driver;
    }

    private @Nullable MemoryRequirements ask(Request request) {
        return request.createInfo() == null || request.kind() == Kind.UNKNOWN ? null : driver.apply(request);
    }

    @Override
    public Request requirements(Request recorded) {
        Request.Builder request = recorded.toBuilder()
                .required(recorded.required() & ~RealDevice.FEATURE_FLAGS)
                .preferred(recorded.preferred() & ~RealDevice.FEATURE_FLAGS);
        MemoryRequirements demands = ask(recorded);
        if (demands == null) {
            kept.merge(whyKept(recorded), 1L, Long::sum);
            return request.typeBits((recorded.typeBits() & plainTypes) == 0 ? Request.ANY_TYPE : recorded.typeBits())
                    .build();
        }
        answered++;
        Request.Dedicated unforced = demands.prefersDedicated() ? Request.Dedicated.PREFERRED : Request.Dedicated.NO;
        return request.size(demands.size())
                .alignment(demands.alignment())
                .typeBits(demands.typeBits())
                .dedicated(
                        demands.requiresDedicated() || recorded.dedicated() == Request.Dedicated.REQUIRED
                                ? Request.Dedicated.REQUIRED
                                : unforced)
                .build();
    }

    private static String whyKept(Request request) {
        if (request.createInfo() == null) {
            return "no create-info";
        }
        if (request.kind() == Kind.UNKNOWN) {
            return "a layout that only the engine knows, as by a DRM format modifier";
        }
        if (request.createInfo() instanceof CreateInfo.Image image) {
            return image.format() < 1 || image.format() > LAST_CORE_FORMAT
                    ? "a format that is not of Vulkan 1.0"
                    : "a format that the GPU lacks, at that size and usage";
        }
        return "a size that the GPU does not allow";
    }

    @Override
    public Optional<String> misfit(LiveAllocation allocation, long offset, Request alias) {
        MemoryRequirements real = ask(alias);
        long size = real == null ? alias.size() : real.size();
        String why = null;
        if (size > allocation.request().size() - offset) {
            why = "it takes " + size + " B from offset " + offset + ", and the allocation has "
                    + allocation.request().size() + " B";
        } else if (real != null && (allocation.offset() + offset) % real.alignment() != 0) {
            why = "it needs alignment " + real.alignment();
        } else if (real != null
                && (real.requiresDedicated()
                        || (real.typeBits() >>> allocation.block().block().type() & 1) == 0)) {
            why = "it needs another memory type, or a block of its own";
        }
        misfits += why == null ? 0 : 1;
        return Optional.ofNullable(why);
    }

    @Override
    public Optional<String> note() {
        long keptCount = kept.values().stream().mapToLong(count -> count).sum();
        String reasons = kept.entrySet().stream()
                .map(why -> why.getValue() + " with " + why.getKey())
                .collect(Collectors.joining("; "));
        return answered + keptCount == 0
                ? Optional.empty()
                : Optional.of(wording.apply(Words.count(answered, "resource"))
                        + (keptCount == 0
                                ? ""
                                : "; " + keptCount + " could not, and kept the recorded ones (" + reasons + ")")
                        + (misfits == 0
                                ? ""
                                : ". " + Words.count(misfits, "alias")
                                        + " cannot be kept in the same memory here, so the figures are too low")
                        + ".");
    }
}
