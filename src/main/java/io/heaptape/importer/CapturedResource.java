package io.heaptape.importer;

import io.heaptape.allocator.Request;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.internal.Fields;
import io.heaptape.record.raw.Bindings;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** A buffer or image of a capture, from its creation on. */
final class CapturedResource {
    /** The plane of a resource that is bound as a whole. */
    static final String WHOLE = "";

    final List<Bindings.Bound> bound = new ArrayList<>();
    /** The resource as it was created, as a request of size 1. */
    final Request created;

    private final Map<String, Fields> requirements = new HashMap<>();
    String name = "";

    private CapturedResource(Request.Builder created) {
        this.created = created.build();
    }

    static CapturedResource buffer(Fields info) {
        return new CapturedResource(Request.builder(1)
                .usage(CapturedValues.flags(info, "usage", "BUFFER_USAGE_FLAGS_2"))
                .createInfo(new CreateInfo.Buffer(info.number("size"), (int) CapturedValues.flags(info, "flags"))));
    }

    static CapturedResource image(Fields info) {
        Kind kind = switch (info.text("tiling")) {
            case "VK_IMAGE_TILING_OPTIMAL" -> Kind.OPTIMAL_IMAGE;
            case "VK_IMAGE_TILING_LINEAR" -> Kind.LINEAR_IMAGE;
            default -> Kind.UNKNOWN;
        };
        Request.Builder image =
                Request.builder(1).kind(kind).usage(CapturedValues.flags(info, "usage", "IMAGE_USAGE_FLAGS_2"));
        OptionalInt type = CapturedValues.constant(info.text("imageType"));
        OptionalInt format = CapturedValues.constant(info.text("format"));
        OptionalInt samples = CapturedValues.constant(info.text("samples"));
        if (kind.isImage() && type.isPresent() && format.isPresent() && samples.isPresent()) {
            Fields extent = info.object("extent");
            image.createInfo(new CreateInfo.Image(
                    type.getAsInt(),
                    format.getAsInt(),
                    extent.bits("width"),
                    extent.bits("height"),
                    extent.bits("depth"),
                    info.bits("mipLevels"),
                    info.bits("arrayLayers"),
                    samples.getAsInt(),
                    (int) CapturedValues.flags(info, "flags", "IMAGE_CREATE_FLAGS_2")));
            image.imageExtras(new CreateInfo.ImageExtras(
                    CapturedValues.chained(info, "pViewFormats").texts("pViewFormats").stream()
                            .flatMapToInt(name -> CapturedValues.constant(name).stream())
                            .boxed()
                            .toList(),
                    (int) CapturedValues.flags(CapturedValues.chained(info, "stencilUsage"), "stencilUsage"),
                    (int) CapturedValues.flags(CapturedValues.chained(info, "handleTypes"), "handleTypes"),
                    info.text("sharingMode", "").equals("VK_SHARING_MODE_CONCURRENT")));
        }
        return new CapturedResource(image);
    }

    /** A resource that was created before the capture began, or by a call that is not followed. */
    static CapturedResource unseen(boolean image) {
        return new CapturedResource(Request.builder(1).kind(image ? Kind.UNKNOWN : Kind.BUFFER));
    }

    /** Notes a {@code VkMemoryRequirements} or {@code VkMemoryRequirements2}. */
    void require(String plane, Fields answer) {
        requirements.put(plane, answer);
    }

    /**
     * The request that binding a plane stands for, or null if its size cannot be known.
     *
     * @param ofTwin the requirements of a resource that was created alike, which Vulkan promises are the same
     */
    @Nullable
    Request request(String plane, @Nullable Fields ofTwin) {
        Request.Builder request = created.toBuilder().name(name);
        Fields answer = requirements.containsKey(plane) ? requirements.get(plane) : ofTwin;
        if (answer == null) {
            return created.createInfo() instanceof CreateInfo.Buffer buffer && buffer.size() > 0
                    ? request.size(buffer.size()).build()
                    : null;
        }
        Fields needs = CapturedValues.inner(answer, "memoryRequirements");
        Fields dedicated = CapturedValues.chained(answer, "requiresDedicatedAllocation");
        if (dedicated.flag("requiresDedicatedAllocation")) {
            request.dedicated(Request.Dedicated.REQUIRED);
        } else if (dedicated.flag("prefersDedicatedAllocation")) {
            request.dedicated(Request.Dedicated.PREFERRED);
        }
        if (!plane.equals(WHOLE)) {
            request.createInfo(null);
        }
        request.size(needs.between("size", 1, DeviceProfile.MAX_BYTES))
                .alignment(needs.number("alignment"))
                .typeBits(needs.bits("memoryTypeBits"));
        return needs.checked(request::build);
    }
}
