package io.heaptape.record.agent;

import java.lang.instrument.ClassFileTransformer;
import java.lang.reflect.Modifier;
import java.security.ProtectionDomain;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.bytebuddy.ByteBuddy;
import net.bytebuddy.ClassFileVersion;
import net.bytebuddy.asm.Advice;
import net.bytebuddy.description.method.MethodDescription;
import net.bytebuddy.description.type.TypeDescription;
import net.bytebuddy.dynamic.ClassFileLocator;
import net.bytebuddy.dynamic.VisibilityBridgeStrategy;
import net.bytebuddy.dynamic.scaffold.InstrumentedType;
import net.bytebuddy.dynamic.scaffold.MethodGraph;
import net.bytebuddy.dynamic.scaffold.TypeValidation;
import net.bytebuddy.implementation.Implementation;
import net.bytebuddy.pool.TypePool;
import org.jspecify.annotations.Nullable;

/** Adds {@link CallAdvice} to LWJGL's classes as they load. Methods are matched by name, so any version will do. */
final class LwjglTransformer implements ClassFileTransformer {
    static final String VMA = "org.lwjgl.util.vma.Vma";

    private static final Set<String> CLASSES = Stream.concat(
                    Stream.of(VMA),
                    Stream.of(
                                    "VK10",
                                    "VK11",
                                    "VK13",
                                    "VK14",
                                    "KHRSynchronization2",
                                    "KHRBindMemory2",
                                    "KHRMapMemory2",
                                    "KHRSwapchain",
                                    "KHRVideoQueue",
                                    "NVRayTracing",
                                    "ARMTensors",
                                    "ARMDataGraph",
                                    "EXTDebugUtils")
                            .map(name -> "org.lwjgl.vulkan." + name))
            .map(name -> name.replace('.', '/'))
            .collect(Collectors.toSet());

    /** Each of VMA's wrappers goes straight to a native method. */
    private static final Pattern OF_VMA = Pattern.compile(
            "vma((Create|Destroy)(Allocator|Pool|(Dedicated|Aliasing)?(Buffer|Image)(2|WithAlignment)?)|Allocate\\w*Memory\\w*|FreeMemory(Pages)?"
                    + "|Bind(Buffer|Image)Memory2?|FindMemoryTypeIndex\\w*|(Map|Unmap)Memory|(Flush|Invalidate)Allocations?"
                    + "|CopyMemoryToAllocation|CopyAllocationToMemory|SetAllocationName|SetCurrentFrameIndex|EndDefragmentationPass)");

    /** Vulkan's overloads all pass through one of these, except those that take an array. */
    private static final Pattern OF_VULKAN = Pattern.compile(
            "nvk((Allocate|Free|Map)Memory|(Map|Unmap|BindBuffer|BindImage)Memory2(KHR)?|(Flush|Invalidate)MappedMemoryRanges"
                    + "|(Create|Destroy)(Buffer|Image)|DestroyDevice|QueueBindSparse|QueuePresentKHR|SetDebugUtilsObjectNameEXT"
                    + "|QueueSubmit(2(KHR)?)?|(CreateSwapchain|DestroySwapchain|GetSwapchainImages)KHR)"
                    + "|nvkBind\\w+Memory(KHR|NV|ARM)|vk(Unmap|BindBuffer|BindImage)Memory");

    private static final Set<String> WITH_ARRAY = Set.of(
            "vkAllocateMemory", "vkCreateBuffer", "vkCreateImage", "vkCreateSwapchainKHR", "vkGetSwapchainImagesKHR");

    private final Sessions sessions;

    LwjglTransformer(Sessions sessions) {
        this.sessions = sessions;
    }

    /** Whether a class is one of those in LWJGL that an engine's calls go through. */
    static boolean isWoven(String className) {
        return CLASSES.contains(className.replace('.', '/'));
    }

    private static boolean isHooked(MethodDescription method) {
        String name = method.getInternalName();
        return OF_VMA.matcher(name).matches()
                || OF_VULKAN.matcher(name).matches()
                || (WITH_ARRAY.contains(name) && method.getDescriptor().contains("[J"));
    }

    @Override
    public byte @Nullable [] transform(
            @Nullable ClassLoader loader,
            @Nullable String internalName,
            @Nullable Class<?> redefined,
            @Nullable ProtectionDomain domain,
            byte[] bytes) {
        if (internalName == null || !CLASSES.contains(internalName)) {
            return null;
        }
        try {
            String name = internalName.replace('/', '.');
            ClassFileLocator locator = ClassFileLocator.Simple.of(name, bytes);
            TypePool types = new OneClassPool(name, locator);
            return new ByteBuddy(ClassFileVersion.JAVA_V8)
                    .with(TypeValidation.DISABLED)
                    .with(MethodGraph.Compiler.ForDeclaredMethods.INSTANCE)
                    .with(VisibilityBridgeStrategy.Default.NEVER)
                    .with(Implementation.Context.Disabled.Factory.INSTANCE)
                    .redefine(types.describe(name).resolve(), locator)
                    .defineField(
                            CallAdvice.FIELD, BiFunction.class, Modifier.PRIVATE | Modifier.STATIC | Modifier.VOLATILE)
                    .visit(Advice.to(CallAdvice.class).on(LwjglTransformer::isHooked))
                    .make(types)
                    .getBytes();
        } catch (Throwable e) {
            sessions.fail(e);
            return null;
        }
    }

    /** Reads one class, and takes every other for a public one: a mod loader may not give out their files. */
    private static final class OneClassPool extends TypePool.Default {
        private final String woven;

        OneClassPool(String woven, ClassFileLocator locator) {
            super(new CacheProvider.Simple(), locator, ReaderMode.FAST);
            this.woven = woven;
        }

        @Override
        protected Resolution doDescribe(String name) {
            if (name.equals(woven)) {
                return super.doDescribe(name);
            }
            return name.startsWith("java.")
                    ? TypePool.ClassLoading.ofPlatformLoader().describe(name)
                    : new Resolution.Simple(InstrumentedType.Default.of(
                            name,
                            TypeDescription.Generic.OfNonGenericType.ForLoadedType.of(Object.class),
                            Modifier.PUBLIC));
        }
    }
}
