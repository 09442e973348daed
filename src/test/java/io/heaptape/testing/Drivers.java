package io.heaptape.testing;

import io.heaptape.internal.files.FilePaths;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The real Vulkan drivers that need no GPU. */
public final class Drivers {
    private static final Path SWIFTSHADER = Path.of("/usr/lib/chromium/vk_swiftshader_icd.json");
    private static final Path ICDS = Path.of("/usr/share/vulkan/icd.d");

    private Drivers() {}

    /** The environment in which a process sees only "lavapipe" or "swiftshader", and has the validation layer. */
    public static Map<String, String> environment(String driver) {
        List<Path> found = driver.equals("lavapipe")
                ? FilePaths.matching(ICDS, "lvp_icd*.json", "")
                : Stream.of(SWIFTSHADER).filter(Files::exists).toList();
        Needs.installed(!found.isEmpty(), driver);
        Needs.installed(
                Files.exists(ICDS.resolveSibling("explicit_layer.d/VkLayer_khronos_validation.json")),
                "the validation layer");
        return Map.of(
                "VK_ICD_FILENAMES", found.stream().map(Path::toString).collect(Collectors.joining(File.pathSeparator)));
    }

    /** Runs the command line in a JVM of its own, on one driver. */
    public static Cli heaptape(String driver, Object... args) {
        return Cli.inItsOwnJvm(environment(driver), args);
    }
}
