package io.heaptape.trace;

import io.heaptape.device.DeviceProfile;
import org.jspecify.annotations.Nullable;

/**
 * Where a trace came from. Text that is not known is empty.
 *
 * @param source what made the trace, such as {@code recorder}
 * @param device the capture device, if known
 * @param allocator the allocator that made the placements
 * @param synthetic whether the workload was generated
 * @param rawBinds whether resources that were bound over each other are yet to be joined. Never so once it is opened
 * @param assumedMapped whether its raw binds were written as if all would be mapped. Never so once it is opened
 */
public record Header(
        String source,
        String program,
        @Nullable DeviceProfile device,
        String allocator,
        String allocatorVersion,
        boolean synthetic,
        boolean rawBinds,
        boolean assumedMapped) {
    /** The source of the workloads that {@code stress} generates. */
    public static final String STRESS = "stress";

    /** The source of any other trace that was shrunk. */
    public static final String SHRINK = "shrink";

    public static final Header EMPTY = new Header("", "", null, "", "", false);

    public Header(
            String source,
            String program,
            @Nullable DeviceProfile device,
            String allocator,
            String allocatorVersion,
            boolean synthetic) {
        this(source, program, device, allocator, allocatorVersion, synthetic, false, false);
    }

    /** The header of a tape that is written as its program makes raw Vulkan calls. */
    public Header asWrittenLive() {
        return new Header(source, program, device, allocator, allocatorVersion, synthetic, true, true);
    }

    /** The header of a tape whose intent is final. */
    public Header withRawBinds(boolean raw) {
        return new Header(source, program, device, allocator, allocatorVersion, synthetic, raw, false);
    }

    /** Whether events were taken out of it, so that what is live at its end means nothing. */
    public boolean isShrunk() {
        return source.equals(STRESS) || source.equals(SHRINK);
    }

    public Header withAllocatorVersion(String version) {
        return new Header(source, program, device, allocator, version, synthetic, rawBinds, assumedMapped);
    }
}
