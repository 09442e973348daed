package io.heaptape.importer.gfxr;

import io.heaptape.internal.Fields;
import io.heaptape.internal.Sizes;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.lwjgl.vulkan.AMDDeviceCoherentMemory;
import org.lwjgl.vulkan.EXTAttachmentFeedbackLoopLayout;
import org.lwjgl.vulkan.EXTConditionalRendering;
import org.lwjgl.vulkan.EXTDescriptorBuffer;
import org.lwjgl.vulkan.EXTFragmentDensityMap;
import org.lwjgl.vulkan.EXTTransformFeedback;
import org.lwjgl.vulkan.KHRAccelerationStructure;
import org.lwjgl.vulkan.KHRExtendedFlags;
import org.lwjgl.vulkan.KHRFragmentShadingRate;
import org.lwjgl.vulkan.KHRRayTracingPipeline;
import org.lwjgl.vulkan.KHRVideoDecodeQueue;
import org.lwjgl.vulkan.KHRVideoEncodeQueue;
import org.lwjgl.vulkan.NVExternalMemoryRdma;
import org.lwjgl.vulkan.QCOMTileMemoryHeap;
import org.lwjgl.vulkan.VK14;

/** Vulkan's handles, enums and structure chains, as GFXReconstruct writes them. */
final class CapturedValues {
    /** The latest core version, which inherits the others, and the extensions with memory or usage flags. */
    private static final List<Class<?>> CONSTANT_HOLDERS = List.of(
            VK14.class,
            AMDDeviceCoherentMemory.class,
            EXTConditionalRendering.class,
            EXTDescriptorBuffer.class,
            EXTTransformFeedback.class,
            EXTAttachmentFeedbackLoopLayout.class,
            EXTFragmentDensityMap.class,
            KHRAccelerationStructure.class,
            KHRExtendedFlags.class,
            KHRFragmentShadingRate.class,
            KHRVideoDecodeQueue.class,
            KHRVideoEncodeQueue.class,
            NVExternalMemoryRdma.class,
            QCOMTileMemoryHeap.class,
            KHRRayTracingPipeline.class);

    private static final Map<String, OptionalInt> CONSTANTS = new ConcurrentHashMap<>();

    private CapturedValues() {}

    /** A handle, which is 0 for {@code VK_NULL_HANDLE}. */
    static long handle(Fields fields, String key) {
        return fields.text(key, "VK_NULL_HANDLE").equals("VK_NULL_HANDLE") ? 0 : fields.number(key);
    }

    /** A size, which is {@link Long#MAX_VALUE} for {@code VK_WHOLE_SIZE}. */
    static long size(Fields fields, String key) {
        String text = fields.text(key);
        return text.equals("18446744073709551615")
                        || text.equals("VK_WHOLE_SIZE")
                        || text.equalsIgnoreCase("0xffffffffffffffff")
                ? Long.MAX_VALUE
                : fields.number(key);
    }

    /** Flags, which come as a number, as hexadecimal text, or as names joined by {@code |}. Unknown names are left out. */
    static long flags(Fields fields, String key) {
        long flags = 0;
        for (String written : fields.text(key, "0").split("\\|", -1)) {
            String part = written.strip();
            flags |= part.startsWith("VK_")
                    ? Integer.toUnsignedLong(constant(part).orElse(0))
                    : fields.at(key, () -> Sizes.parse(part));
        }
        return flags;
    }

    /** A create-info's flags, unless it chains the structure of a type whose wider flags take their place. */
    static long flags(Fields info, String key, String widerType) {
        return flags(
                chain(info)
                        .skip(1)
                        .filter(link -> link.text("sType", "").startsWith("VK_STRUCTURE_TYPE_" + widerType))
                        .findFirst()
                        .orElse(info),
                key);
    }

    /** The value of one of Vulkan's constants, by name. */
    static OptionalInt constant(String name) {
        return CONSTANTS.computeIfAbsent(
                name,
                unused -> Stream.of(name, name.replaceFirst("_(KHR|EXT)$", ""))
                        .flatMap(each -> CONSTANT_HOLDERS.stream().map(holder -> lookUp(holder, each)))
                        .filter(OptionalInt::isPresent)
                        .findFirst()
                        .orElse(OptionalInt.empty()));
    }

    private static OptionalInt lookUp(Class<?> holder, String name) {
        try {
            // The 64-bit usage flags that matter here are among the low 32.
            return OptionalInt.of((int) holder.getField(name).getLong(null));
        } catch (ReflectiveOperationException | IllegalArgumentException e) {
            return OptionalInt.empty();
        }
    }

    /** The first structure of a {@code pNext} chain that has a member, or an empty one. */
    static Fields chained(Fields structure, String member) {
        return chain(structure)
                .filter(link -> link.has(member))
                .findFirst()
                .orElseGet(() -> structure.objectOrEmpty(member));
    }

    /** A structure, and those that its {@code pNext} leads to. */
    static Stream<Fields> chain(Fields structure) {
        return Stream.iterate(
                structure,
                Objects::nonNull,
                link -> link.has("pNext") && link.value("pNext") instanceof Fields next ? next : null);
    }
}
