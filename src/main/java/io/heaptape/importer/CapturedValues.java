package io.heaptape.importer;

import io.heaptape.internal.Fields;
import java.util.List;
import java.util.OptionalInt;
import org.lwjgl.vulkan.VK10;
import org.lwjgl.vulkan.VK11;
import org.lwjgl.vulkan.VK12;
import org.lwjgl.vulkan.VK13;
import org.lwjgl.vulkan.VK14;

/** Vulkan's handles, enums and structure chains, as GFXReconstruct writes them. */
final class CapturedValues {
    private static final List<Class<?>> CONSTANT_HOLDERS =
            List.of(VK10.class, VK11.class, VK12.class, VK13.class, VK14.class);

    private CapturedValues() {}

    /** A handle, which is 0 for {@code VK_NULL_HANDLE}. */
    static long handle(Fields fields, String key) {
        return fields.text(key, "VK_NULL_HANDLE").equals("VK_NULL_HANDLE") ? 0 : fields.number(key);
    }

    /** A size, which is {@link Long#MAX_VALUE} for {@code VK_WHOLE_SIZE}. */
    static long size(Fields fields, String key) {
        String text = fields.text(key);
        return text.equals("18446744073709551615") || text.equals("VK_WHOLE_SIZE")
                ? Long.MAX_VALUE
                : fields.number(key);
    }

    /** The value of a constant of core Vulkan, by name. */
    static OptionalInt constant(String name) {
        for (Class<?> holder : CONSTANT_HOLDERS) {
            try {
                return OptionalInt.of(holder.getField(name).getInt(null));
            } catch (ReflectiveOperationException | IllegalArgumentException e) {
                // It may have come with a later version.
            }
        }
        return OptionalInt.empty();
    }

    /** The first structure of a {@code pNext} chain that has a member, or an empty one. */
    static Fields chained(Fields structure, String member) {
        Fields link = structure;
        while (!link.has(member) && link.has("pNext") && link.value("pNext") instanceof Fields next) {
            link = next;
        }
        return link.has(member) ? link : link.objectOrEmpty(member);
    }

    /** The structure inside one of the {@code 2} forms, or the structure itself. */
    static Fields inner(Fields structure, String member) {
        return structure.has(member) ? structure.object(member) : structure;
    }
}
