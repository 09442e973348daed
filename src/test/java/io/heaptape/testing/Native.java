package io.heaptape.testing;

import io.heaptape.internal.TextInput;
import io.heaptape.internal.files.OutputFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Builds C and C++ against heaptape.h, with every warning an error. */
public final class Native {
    public static final List<String> SANITIZERS = List.of("-g", "-fsanitize=address,undefined");

    private Native() {}

    public static void require() {
        Needs.installed(
                Files.isExecutable(Path.of("/usr/bin/g++"))
                        && Files.exists(Path.of("/usr/include/vulkan/vulkan_core.h")),
                "g++ with Vulkan's headers");
    }

    public static void requireRust() {
        require();
        Needs.installed(
                Cli.process(Path.of(""), Map.of(), List.of("sh", "-c", "command -v cargo"))
                                .status()
                        == 0,
                "cargo");
    }

    public static Path build(String compiler, Path source, Path output, List<String> flags) {
        require();
        List<String> command = new ArrayList<>(
                List.of(compiler, "-Wall", "-Wextra", "-Werror", "-Isrc/main/c", "-o", output.toString()));
        command.add(source.toString());
        command.addAll(flags);
        Cli.process(Path.of(""), Map.of(), command).expect(0);
        return output;
    }

    /** Writes the example that the header's first comment has into a folder. */
    public static Path headerExample(Path folder) {
        Path example = folder.resolve("example.c");
        OutputFile.write(
                example,
                TextInput.read(Path.of("src/main/c/heaptape.h"))
                        .lines()
                        .filter(line -> line.startsWith(" *     "))
                        .map(line -> line.substring(7) + "\n")
                        .collect(Collectors.joining()));
        return example;
    }

    /** The text that names a program as an allocator. */
    public static String exec(Path program, String arguments) {
        return "exec:'" + program + "' " + arguments;
    }
}
