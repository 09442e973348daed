package io.heaptape.trace;

import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Internal;
import org.jspecify.annotations.Nullable;

/**
 * Where a trace came from. Text that is not known is empty.
 *
 * @param source what made the trace, such as {@code recorder}
 * @param device the capture device, if known
 * @param allocator the allocator that made the placements
 * @param synthetic whether the workload was generated
 */
@Internal
public record Header(
        String source,
        String program,
        @Nullable DeviceProfile device,
        String allocator,
        String allocatorVersion,
        boolean synthetic) {
    public static final Header EMPTY = new Header("", "", null, "", "", false);
}
