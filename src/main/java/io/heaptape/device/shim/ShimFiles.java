package io.heaptape.device.shim;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.files.FilePaths;
import java.io.File;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.CodeSource;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Finds a driver and its shim.
 *
 * @param name the GPU, for errors
 */
record ShimFiles(ShimDriver driver, String name) {
    static final String FOLDER_VARIABLE = "HEAPTAPE_DRM_SHIM";

    Path library(Map<String, String> environment) {
        String named = environment.getOrDefault(FOLDER_VARIABLE, "");
        if (!named.isEmpty()) {
            Path folder = FilePaths.resolve(Path.of(""), named, FOLDER_VARIABLE);
            return below(folder)
                    .findFirst()
                    .orElseThrow(() -> new HeaptapeException(
                            name,
                            FOLDER_VARIABLE + " names " + named + ", which has no " + driver.library() + "; "
                                    + installer() + " fetches it"));
        }
        Stream<Path> packaged = Stream.ofNullable(System.getProperty("heaptape.shims"))
                .map(Path::of)
                .flatMap(this::below);
        Stream<Path> installed = Stream.of(
                        "/usr/lib/x86_64-linux-gnu", "/usr/lib/aarch64-linux-gnu", "/usr/lib64", "/usr/lib")
                .map(folder -> Path.of(folder, driver.library()))
                .filter(Files::exists);
        return Stream.of(packaged, checkout().flatMap(root -> below(root.resolve("target/drm-shim"))), installed)
                .flatMap(some -> some)
                .findFirst()
                .orElseThrow(() -> new HeaptapeException(
                        name,
                        "needs " + driver.library() + "; run " + installer() + ", or name a folder that has it in "
                                + FOLDER_VARIABLE));
    }

    private String installer() {
        return "tools/install-shim " + driver.name();
    }

    /** The manifests that were unpacked with a shim. Their libraries are in the same folder. */
    List<Path> manifestsBeside(Path library) {
        return FilePaths.matching(FilePaths.folderOf(library), driver.manifests(), name);
    }

    private Stream<Path> below(Path folder) {
        return Files.isDirectory(folder)
                ? FilePaths.below(folder, 5).stream()
                        .filter(file -> FilePaths.name(file).equals(driver.library()))
                : Stream.empty();
    }

    /** The checkout in whose {@code target} these classes were built, if they still are there. */
    private static Stream<Path> checkout() {
        try {
            CodeSource code = ShimGpu.class.getProtectionDomain().getCodeSource();
            return Stream.iterate(
                            code == null ? null : Path.of(code.getLocation().toURI()),
                            Objects::nonNull,
                            Path::getParent)
                    .filter(folder -> folder.endsWith("target"))
                    .limit(1)
                    .map(FilePaths::folderOf)
                    .filter(root -> Files.exists(root.resolve("tools/install-shim")));
        } catch (URISyntaxException | RuntimeException e) {
            return Stream.empty();
        }
    }

    /** The driver's manifests: those that the environment names already, or else the system's. */
    String manifests(Map<String, String> environment) {
        String prefix = driver.manifests().substring(0, driver.manifests().indexOf('*'));
        String named = Stream.of("VK_DRIVER_FILES", "VK_ICD_FILENAMES")
                .flatMap(variable ->
                        Stream.of(environment.getOrDefault(variable, "").split(":", -1)))
                .filter(file -> new File(file).getName().startsWith(prefix))
                .distinct()
                .collect(Collectors.joining(":"));
        return !named.isEmpty()
                ? named
                : Stream.of("/usr/local/share", "/usr/share", "/run/opengl-driver/share")
                        .map(folder -> FilePaths.matching(Path.of(folder), "vulkan/icd.d/" + driver.manifests(), name))
                        .filter(files -> !files.isEmpty())
                        .findFirst()
                        .orElseThrow(() -> new HeaptapeException(
                                name,
                                "needs Mesa's Vulkan driver " + driver.name()
                                        + "; on Debian or Ubuntu, install mesa-vulkan-drivers, or run " + installer()))
                        .stream()
                        .map(Path::toString)
                        .collect(Collectors.joining(":"));
    }
}
