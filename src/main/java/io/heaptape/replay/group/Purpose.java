package io.heaptape.replay.group;

import io.heaptape.allocator.Request;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.Kind;
import java.lang.reflect.Field;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a resource is for, in words, from its usage and create-info. */
public final class Purpose {
    /** What a block is called that the program holds and does not use. */
    public static final String EMPTY_BLOCK = "device memory with nothing in it";

    /** All that a request's purpose depends on. */
    record Key(Kind kind, long usage, boolean hostAccess, CreateInfo.@Nullable Image image) {
        static Key of(Request request) {
            return new Key(
                    request.kind(),
                    request.usage(),
                    request.hostAccess() != Request.HostAccess.NONE,
                    request.createInfo() instanceof CreateInfo.Image image ? image : null);
        }
    }

    private record Use(long bits, String word) {}

    private static final long TRANSFERS = 0x3;
    private static final long ATTACHMENTS = 0x30;

    /** An image is named by the first of these that it has. */
    private static final List<Use> OF_IMAGES = List.of(
            new Use(0x20, "depth attachment"),
            new Use(0x10, "colour attachment"),
            new Use(0x8, "storage image"),
            new Use(0x4, "texture"));

    /** A buffer is named by all of these that it has. */
    private static final List<Use> OF_BUFFERS = List.of(
            new Use(0x80, "vertex"),
            new Use(0x40, "index"),
            new Use(0x10, "uniform"),
            new Use(0x20, "storage"),
            new Use(0xc, "texel"),
            new Use(0x100, "indirect"),
            new Use(0x100000, "acceleration structure"),
            new Use(0x400, "shader binding table"));

    /** From so many uses on, a list of them tells nothing. */
    private static final int MANY = 4;

    /** The names of Vulkan 1.0's formats, read from LWJGL at first need. */
    private static final class Formats {
        static final Map<Integer, String> NAMES = new HashMap<>();

        static {
            try {
                for (Field field : Class.forName("org.lwjgl.vulkan.VK10").getFields()) {
                    if (field.getName().startsWith("VK_FORMAT_")
                            && !field.getName().contains("FEATURE")) {
                        NAMES.put(field.getInt(null), field.getName().substring("VK_FORMAT_".length()));
                    }
                }
            } catch (ReflectiveOperationException | LinkageError withoutLwjgl) {
                // Formats then go by their numbers.
            }
        }

        private Formats() {}
    }

    private Purpose() {}

    /** Such as "depth attachment 1920x1080 D32_SFLOAT" or "vertex buffer". */
    public static String of(Request request) {
        return request.createInfo() instanceof CreateInfo.Image image
                ? role(request) + " " + extent(image) + details(image)
                : role(request);
    }

    /** The same for an attachment of any size, or null for anything else. */
    static @Nullable String ofAnySize(Request request) {
        return isAttachment(request) && request.createInfo() instanceof CreateInfo.Image image
                ? role(request) + " of many sizes" + details(image)
                : null;
    }

    public static boolean isAttachment(Request request) {
        return (request.kind().isImage() || request.createInfo() instanceof CreateInfo.Image)
                && (request.usage() & ATTACHMENTS) != 0;
    }

    /** Whether a shader or an attachment uses it, and not copies alone. */
    public static boolean isBeyondCopies(Request request) {
        return (request.usage() & ~TRANSFERS) != 0;
    }

    static String role(Request request) {
        long usage = request.usage();
        // An image whose tiling is a DRM format modifier is of unknown kind.
        boolean image = request.kind().isImage() || request.createInfo() instanceof CreateInfo.Image;
        List<String> uses = (image ? OF_IMAGES : OF_BUFFERS)
                .stream().filter(use -> (usage & use.bits) != 0).map(Use::word).toList();
        if (image) {
            return (request.kind() == Kind.LINEAR_IMAGE ? "linear " : "") + (uses.isEmpty() ? "image" : uses.get(0));
        } else if (request.kind() == Kind.UNKNOWN) {
            return "memory";
        } else if (!uses.isEmpty()) {
            return (uses.size() < MANY ? String.join("/", uses) : "all-purpose") + " buffer";
        }
        return (usage & 1) != 0
                ? "staging buffer"
                : (usage & 2) != 0 && request.hostAccess() != Request.HostAccess.NONE ? "readback buffer" : "buffer";
    }

    private static String extent(CreateInfo.Image image) {
        return image.width() + "x" + image.height() + (image.depth() > 1 ? "x" + image.depth() : "");
    }

    /** A {@code VkFormat}'s name, such as "D32_SFLOAT". */
    public static String format(int format) {
        return Formats.NAMES.getOrDefault(format, "format " + format);
    }

    private static String details(CreateInfo.Image image) {
        return " " + format(image.format())
                + (image.arrayLayers() > 1 ? ", " + image.arrayLayers() + " layers" : "")
                + (image.samples() > 1 ? ", " + image.samples() + " samples" : "");
    }
}
