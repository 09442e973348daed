package io.heaptape.allocator.config;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.VmaParameters;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.Kind;
import io.heaptape.device.files.FlagNames;
import io.heaptape.internal.Fields;
import io.heaptape.internal.JsonLine;
import io.heaptape.internal.Words;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The keys of a request in JSON Lines. */
public final class RequestJson {
    public static final int MAX_TEXT = 1 << 16;

    public static final List<String> KEYS = List.of(
            "size",
            "alignment",
            "kind",
            "typeBits",
            "required",
            "preferred",
            "unwanted",
            "hostAccess",
            "usage",
            "dedicated",
            "upper",
            "tag",
            "name",
            "inferred",
            "buffer",
            "image",
            "site",
            "vma");

    private RequestJson() {}

    public static void write(Request request, JsonLine line) {
        line.put("size", request.size())
                .put("alignment", request.alignment(), 1L)
                .put("kind", request.kind(), Kind.BUFFER)
                .put("typeBits", unsigned(request.typeBits()), unsigned(Request.ANY_TYPE))
                .put("required", FlagNames.MEMORY.of(request.required()), List.of())
                .put("preferred", FlagNames.MEMORY.of(request.preferred()), List.of())
                .put("unwanted", FlagNames.MEMORY.of(request.unwanted()), List.of())
                .put("hostAccess", request.hostAccess(), Request.HostAccess.NONE)
                .put("usage", request.usage(), 0L)
                .put("dedicated", request.dedicated(), Request.Dedicated.NO)
                .put("upper", request.upper(), false)
                .put("tag", request.tag(), "")
                .put("name", request.name(), "")
                .put("inferred", request.inferred(), false)
                .put("site", request.site(), "");
        VmaParameters vma = request.vma();
        if (vma != null) {
            line.put(
                    "vma",
                    new JsonLine()
                            .put("usage", unsigned(vma.usage()), 0L)
                            .put("flags", unsigned(vma.flags()), 0L)
                            .put("requiredFlags", unsigned(vma.requiredFlags()), 0L)
                            .put("preferredFlags", unsigned(vma.preferredFlags()), 0L)
                            .put("pool", vma.pool(), 0L)
                            .put("forResource", vma.forResource(), false)
                            .values());
        }
        if (request.createInfo() instanceof CreateInfo.Buffer buffer) {
            line.put(
                    "buffer",
                    new JsonLine()
                            .put("size", buffer.size())
                            .put("flags", unsigned(buffer.flags()), 0L)
                            .values());
        } else if (request.createInfo() instanceof CreateInfo.Image image) {
            CreateInfo.ImageExtras extras = request.imageExtras();
            JsonLine info = new JsonLine()
                    .put("type", unsigned(image.type()), 1L)
                    .put("format", unsigned(image.format()))
                    .put("width", unsigned(image.width()))
                    .put("height", unsigned(image.height()), 1L)
                    .put("depth", unsigned(image.depth()), 1L)
                    .put("mipLevels", unsigned(image.mipLevels()), 1L)
                    .put("arrayLayers", unsigned(image.arrayLayers()), 1L)
                    .put("samples", unsigned(image.samples()), 1L)
                    .put("flags", unsigned(image.flags()), 0L)
                    .put(
                            "viewFormats",
                            extras.viewFormats().stream()
                                    .map(RequestJson::unsigned)
                                    .toList(),
                            List.of())
                    .put("stencilUsage", unsigned(extras.stencilUsage()), 0L)
                    .put("handleTypes", unsigned(extras.handleTypes()), 0L)
                    .put("concurrent", extras.concurrent(), false);
            line.put("image", info.values());
        }
    }

    private static long unsigned(int bits) {
        return Integer.toUnsignedLong(bits);
    }

    public static Request read(Fields line) {
        Request.Builder request = Request.builder(line.number("size"))
                .alignment(line.number("alignment", 1))
                .kind(line.choice("kind", Kind.BUFFER))
                .typeBits(line.bits("typeBits", Request.ANY_TYPE))
                .required(FlagNames.MEMORY.read(line, "required"))
                .preferred(FlagNames.MEMORY.read(line, "preferred"))
                .unwanted(FlagNames.MEMORY.read(line, "unwanted"))
                .hostAccess(line.choice("hostAccess", Request.HostAccess.NONE))
                .usage(line.number("usage", 0))
                .dedicated(line.choice("dedicated", Request.Dedicated.NO))
                .upper(line.flag("upper"))
                .tag(text(line, "tag"))
                .name(text(line, "name"))
                .inferred(line.flag("inferred"))
                .createInfo(createInfo(line))
                .imageExtras(extras(line.objectOrEmpty("image")))
                .site(text(line, "site"))
                .vma(line.has("vma") ? vma(line.object("vma")) : null);
        return line.checked(request::build);
    }

    private static VmaParameters vma(Fields vma) {
        vma.only("usage", "flags", "requiredFlags", "preferredFlags", "pool", "forResource");
        return new VmaParameters(
                vma.bits("usage", 0),
                vma.bits("flags", 0),
                vma.bits("requiredFlags", 0),
                vma.bits("preferredFlags", 0),
                vma.number("pool", 0),
                vma.flag("forResource"));
    }

    private static @Nullable CreateInfo createInfo(Fields line) {
        Kind kind = line.choice("kind", Kind.BUFFER);
        // An image whose tiling is a DRM format modifier is of unknown kind.
        boolean image = kind.isImage() || (kind == Kind.UNKNOWN && line.has("image"));
        String other = image ? "buffer" : "image";
        if (line.has(other)) {
            throw line.error(other, "does not go with the kind " + Words.of(kind));
        }
        if (line.has("buffer")) {
            Fields info = line.object("buffer").only("size", "flags");
            return new CreateInfo.Buffer(info.number("size"), info.bits("flags", 0));
        }
        if (!line.has("image")) {
            return null;
        }
        Fields info = line.object("image")
                .only(
                        "type",
                        "format",
                        "width",
                        "height",
                        "depth",
                        "mipLevels",
                        "arrayLayers",
                        "samples",
                        "flags",
                        "viewFormats",
                        "stencilUsage",
                        "handleTypes",
                        "concurrent");
        return new CreateInfo.Image(
                info.bits("type", 1),
                info.bits("format"),
                info.bits("width"),
                info.bits("height", 1),
                info.bits("depth", 1),
                info.bits("mipLevels", 1),
                info.bits("arrayLayers", 1),
                info.bits("samples", 1),
                info.bits("flags", 0));
    }

    private static CreateInfo.ImageExtras extras(Fields image) {
        if (image.keys().isEmpty()) {
            return CreateInfo.ImageExtras.NONE;
        }
        List<Long> formats = image.numbers("viewFormats");
        if (formats.size() > CreateInfo.ImageExtras.MAX_VIEW_FORMATS
                || formats.stream().anyMatch(format -> format >> 32 != 0)) {
            throw image.error(
                    "viewFormats",
                    "must be at most " + CreateInfo.ImageExtras.MAX_VIEW_FORMATS + " values of VkFormat");
        }
        return new CreateInfo.ImageExtras(
                formats.stream().map(Long::intValue).toList(),
                image.bits("stencilUsage", 0),
                image.bits("handleTypes", 0),
                image.flag("concurrent"));
    }

    /** Text that a tape can hold whole, or empty when it is left out. */
    public static String text(Fields line, String key) {
        String text = line.text(key, "");
        if (text.length() > MAX_TEXT) {
            throw line.error(key, "is longer than the limit of " + MAX_TEXT + " characters");
        }
        return text;
    }
}
