package io.heaptape.importer.gfxr;

import io.heaptape.allocator.Request;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.Kind;
import io.heaptape.internal.Fields;
import java.util.OptionalInt;

/** Reads a captured create-info as a request of size 1. */
final class CapturedCreateInfo {
    private CapturedCreateInfo() {}

    static Request of(Fields info, boolean image) {
        return (image ? image(info) : buffer(info)).build();
    }

    private static Request.Builder buffer(Fields info) {
        return Request.builder(1)
                .usage(CapturedValues.flags(info, "usage", "BUFFER_USAGE_FLAGS_2"))
                .createInfo(new CreateInfo.Buffer(info.number("size"), (int) CapturedValues.flags(info, "flags")));
    }

    private static Request.Builder image(Fields info) {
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
        if (type.isPresent() && format.isPresent() && samples.isPresent()) {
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
        return image;
    }
}
