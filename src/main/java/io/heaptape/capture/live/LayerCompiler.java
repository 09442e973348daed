package io.heaptape.capture.live;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.internal.files.UserCache;
import io.heaptape.internal.process.Launch;
import io.heaptape.internal.windows.Win32;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Compiles the layer for this machine, from the source in the jar. */
record LayerCompiler(List<String> command, Map<String, String> environment) {
    private static final String PLACE = "Heaptape's Vulkan layer";
    private static final List<String> SOURCES = List.of(
            "calls.c",
            "dispatch.c",
            Win32.IS_WINDOWS ? "windows.c" : "posix.c",
            "queues.c",
            "stream.c",
            "usage.c",
            "layer.h",
            "stream.h",
            "system.h");

    /** The compiler that {@code CC} names, or the usual one. */
    static LayerCompiler of(Map<String, String> environment) {
        String named = UserCache.variable(environment, "CC").orElse(Win32.IS_WINDOWS ? "gcc" : "cc");
        return new LayerCompiler(
                new Fields("CC", 0)
                        .checked(() -> Launch.parse(named, Path.of("")).words()),
                environment);
    }

    LayerCompiler for32Bits() {
        return new LayerCompiler(
                Stream.concat(command.stream(), Stream.of("-m32")).toList(), environment);
    }

    /** All that its result depends on. */
    Stream<byte[]> inputs() {
        return Stream.concat(
                SOURCES.stream().map(source -> LayerLibrary.resource(source).orElseThrow()),
                Stream.of((System.getProperty("os.name") + System.getProperty("os.arch") + command).getBytes(UTF_8)));
    }

    /**
     * Compiles in a folder.
     *
     * @throws HeaptapeException with what is missing
     */
    LayerLibrary compile(Path work) throws IOException {
        for (String source : SOURCES) {
            Files.write(work.resolve(source), LayerLibrary.resource(source).orElseThrow());
        }
        Path library = work.resolve(LayerLibrary.fileName(Win32.IS_WINDOWS));
        List<String> words = new ArrayList<>(command);
        UserCache.variable(environment, "VULKAN_SDK").ifPresent(sdk -> words.add("-I" + sdk + "/include"));
        words.addAll(List.of("-std=c99", "-O2", "-shared", "-o", FilePaths.name(library)));
        SOURCES.stream().filter(source -> source.endsWith(".c")).forEach(words::add);
        words.addAll(
                Win32.IS_WINDOWS
                        ? List.of("-static-libgcc", "-Wl,--kill-at")
                        : List.of("-fPIC", "-fvisibility=hidden", "-pthread", "-ldl"));
        run(new ProcessBuilder(words).directory(work.toFile()).redirectErrorStream(true));
        return new LayerLibrary(Files.readAllBytes(library), Win32.IS_WINDOWS, ElfFile.is32Bit(library.toFile()));
    }

    private static void run(ProcessBuilder compiler) throws IOException {
        Process process;
        try {
            process = compiler.start();
        } catch (IOException e) {
            throw new HeaptapeException(
                    PLACE,
                    "needs a C compiler, and " + Words.quote(compiler.command().get(0))
                            + " cannot be run; use the jar that tools/package makes, which needs none; or on Debian or Ubuntu install gcc and libvulkan-dev; or name one in CC");
        }
        String said = new String(process.getInputStream().readAllBytes(), UTF_8);
        if (process.onExit().join().exitValue() != 0) {
            String first = said.lines()
                    .filter(line -> line.contains("error"))
                    .findFirst()
                    .orElse(said.strip());
            throw new HeaptapeException(
                    PLACE,
                    first.contains("vulkan/") && first.matches(".*(No such file|not found).*")
                            ? "needs Vulkan's headers; on Debian or Ubuntu, install libvulkan-dev, or name the SDK in VULKAN_SDK"
                            : "does not compile with "
                                    + Words.quote(compiler.command().get(0)) + ": " + Words.quote(first));
        }
    }
}
