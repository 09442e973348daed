package io.heaptape.importer.layer;

import java.nio.LongBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Turns a process's stacks into call sites: the innermost frames that are the engine's own. */
final class CallSites {
    private static final int FRAMES = 3;

    /** With no symbols there is no telling where an allocator's frames end, so a site must reach past them. */
    private static final int NAMELESS_FRAMES = 12;

    private static final int REMEMBERED = 1 << 16;

    /** The modules, functions and files that lie between an engine and the driver. */
    private static final Pattern BETWEEN_MODULE = Pattern.compile(
            "(?i)(lib)?(vulkan(-1)?|VkLayer\\w*|heaptape_layer\\w*|VulkanMemoryAllocator|lwjgl_vma)\\..*");

    private static final Pattern BETWEEN_FUNCTION =
            Pattern.compile("<?(vk::(Device|raii)|ash|vk_mem|gpu_alloc\\w*|vulkano::(memory|buffer|image))::.*");

    /**
     * VMA's function names. They are matched only when the source file is unknown, since an engine's own wrapper may
     * have such a name.
     */
    private static final Pattern VMA_FUNCTION = Pattern.compile("vma[A-Z]\\w*|Vma(\\w+_T|BlockVector)::.*");

    private static final Pattern BETWEEN_LINE = Pattern.compile("(vk_mem_alloc\\w*|vulkan(_raii|_funcs)?)\\.h(pp)?:.*");
    /** Containers and smart pointers stand between the engine's own frames, and say nothing. */
    private static final Pattern STANDARD_LIBRARY = Pattern.compile("<?(std|__gnu_cxx|core|alloc)::.*");

    private static final Pattern RUNTIME =
            Pattern.compile("(?i)(lib(c|pthread|stdc\\+\\+|c\\+\\+)|kernel32|ntdll|ucrtbased?|msvcrt)[.-].*");

    private record Module(long end, long bias, Symbolizer.Binary file, String name) {}

    private record Frame(String module, String function, String line, String address, boolean ofSystem) {
        boolean isBetween() {
            return BETWEEN_MODULE.matcher(module).matches()
                    || BETWEEN_FUNCTION.matcher(function).matches()
                    || (line.isEmpty() ? VMA_FUNCTION.matcher(function) : BETWEEN_LINE.matcher(line)).matches();
        }

        String text() {
            return function.isEmpty() ? address : function + "(" + (line.isEmpty() ? address : line) + ")";
        }
    }

    private final Symbolizer symbolizer;
    private final TreeMap<Long, Module> modules = new TreeMap<>();
    private final Map<LongBuffer, String> known = new HashMap<>();

    CallSites(Symbolizer symbolizer) {
        this.symbolizer = symbolizer;
    }

    /** Notes a module's addresses, which may have been another's, and what was added to those in its file. */
    void loaded(long start, long end, long bias, Symbolizer.Binary file) {
        Module module =
                new Module(end, bias, file, file.path().substring(file.path().lastIndexOf('/') + 1));
        if (start < end && !module.equals(modules.get(start)) && modules.size() < REMEMBERED) {
            modules.subMap(start, end).clear();
            modules.put(start, module);
            known.clear();
        }
    }

    /** The site of some return addresses, innermost first. */
    String of(long[] stack) {
        if (known.size() == REMEMBERED) {
            known.clear();
        }
        return known.computeIfAbsent(LongBuffer.wrap(stack), unused -> describe(stack));
    }

    private String describe(long[] stack) {
        List<Frame> frames = new ArrayList<>();
        for (long address : stack) {
            // A return address is that of the instruction after the call, which may be of the next line.
            for (Frame frame : frames(address - 1)) {
                // Drop every frame up to the allocator's outermost one, since an allocator also calls through
                // containers and lambdas.
                if (frame.isBetween()) {
                    frames.clear();
                } else if (!STANDARD_LIBRARY.matcher(frame.function).matches() && !frame.ofSystem) {
                    frames.add(frame);
                }
            }
        }
        // The runtime's frames are those that start a program or thread.
        List<Frame> own = frames.stream()
                .takeWhile(frame -> !RUNTIME.matcher(frame.module).matches())
                .toList();
        return own.stream()
                .limit(!own.isEmpty() && own.get(0).function.isEmpty() ? NAMELESS_FRAMES : FRAMES)
                .map(Frame::text)
                .collect(Collectors.joining(" < "));
    }

    /** Code that a program generated is in no module, and its address differs from run to run. */
    private List<Frame> frames(long address) {
        Map.Entry<Long, Module> below = modules.floorEntry(address);
        if (below == null || address >= below.getValue().end) {
            return List.of();
        }
        Module module = below.getValue();
        Frame bare =
                new Frame(module.name, "", "", module.name + "+0x" + Long.toHexString(address - module.bias), false);
        List<Symbolizer.Symbol> symbols =
                bare.isBetween() || RUNTIME.matcher(module.name).matches()
                        ? List.of()
                        : symbolizer.at(module.file, address - module.bias);
        return symbols.isEmpty()
                ? List.of(bare)
                : symbols.stream()
                        .map(symbol -> new Frame(
                                module.name, symbol.function(), symbol.line(), bare.address, symbol.ofSystem()))
                        .toList();
    }
}
