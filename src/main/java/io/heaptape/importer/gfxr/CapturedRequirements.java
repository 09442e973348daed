package io.heaptape.importer.gfxr;

import io.heaptape.allocator.Request;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Fields;
import io.heaptape.record.raw.ResourceKey;
import io.heaptape.record.raw.ResourceRequirements;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What the driver told a captured program of its resources' requirements. An importer cannot ask it again. */
final class CapturedRequirements {
    /** The plane of a resource that is bound as a whole. */
    static final String WHOLE = "";

    private static final int TWINS = 1 << 16;

    private final Map<ResourceKey, Map<String, Fields>> answers = new HashMap<>();

    /** By create-info. Vulkan promises that resources which are created alike need the same. */
    private final Map<Request, Fields> twins = new HashMap<>();

    /** Notes a {@code VkMemoryRequirements} or {@code VkMemoryRequirements2}. */
    void asked(ResourceKey key, Request created, String plane, Fields answer) {
        answers.computeIfAbsent(key, unused -> new HashMap<>()).put(plane, answer);
        if (plane.equals(WHOLE)) {
            askedOfAnyLike(created, answer);
        }
    }

    void askedOfAnyLike(Request created, Fields answer) {
        if (created.createInfo() != null) {
            if (twins.size() == TWINS) {
                twins.clear();
            }
            twins.put(created, answer);
        }
    }

    void forget(ResourceKey key) {
        answers.remove(key);
    }

    /** What a plane needs, or null if its size cannot be known. */
    @Nullable
    ResourceRequirements of(ResourceKey key, Request created, String plane) {
        Fields own = answers.getOrDefault(key, Map.of()).get(plane);
        Fields answer = own == null && plane.equals(WHOLE) ? twins.get(created) : own;
        if (answer == null) {
            return created.createInfo() instanceof CreateInfo.Buffer buffer && buffer.size() > 0
                    ? new ResourceRequirements(buffer.size(), 1, Request.ANY_TYPE, Request.Dedicated.NO)
                    : null;
        }
        Fields needs = answer.objectOrSelf("memoryRequirements");
        Fields dedicated = CapturedValues.chained(answer, "requiresDedicatedAllocation");
        // A file with an alignment that cannot be is damaged, and is refused with the line.
        Request checked = needs.checked(Request.builder(needs.between("size", 1, DeviceProfile.MAX_BYTES))
                .alignment(needs.number("alignment"))::build);
        return new ResourceRequirements(
                checked.size(),
                checked.alignment(),
                needs.bits("memoryTypeBits"),
                ResourceRequirements.dedication(
                        dedicated.flag("prefersDedicatedAllocation"), dedicated.flag("requiresDedicatedAllocation")));
    }
}
