package io.heaptape.device.shim;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.Fields;
import io.heaptape.internal.FilePaths;
import io.heaptape.internal.Words;
import java.io.File;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.CodeSource;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One GPU of a {@link ShimDriver}, and the environment in which a process sees it and no other. */
public record ShimGpu(ShimDriver driver, String id, String knownAs) {
    private static final String FOLDER_VARIABLE = "HEAPTAPE_DRM_SHIM";

    public static List<ShimGpu> all() {
        return ShimDriver.ALL.stream()
                .flatMap(driver -> driver.gpus().stream().map(gpu -> new ShimGpu(driver, gpu.getKey(), gpu.getValue())))
                .toList();
    }

    /**
     * The GPU that a text such as {@code radv:vangogh} names, if it starts with a driver's name.
     *
     * @throws HeaptapeException if that driver has no such GPU
     */
    public static Optional<ShimGpu> parse(String text, String place) {
        String[] parts = (text.contains(":") ? text : text + ":").split(":", 2);
        List<ShimGpu> gpus = all().stream()
                .filter(gpu -> gpu.driver.name().equals(Words.fold(parts[0])))
                .toList();
        return gpus.isEmpty()
                ? Optional.empty()
                : gpus.stream()
                        .filter(gpu -> Words.fold(gpu.knownAs).equals(Words.fold(parts[1])))
                        .findFirst()
                        .or(() -> Optional.of(
                                new Fields(place, 0).checked(() -> Words.choose("GPU", parts[1], gpus, ShimGpu::id))));
    }

    /** As {@code --device} takes it. */
    public String name() {
        return driver.name() + ":" + id;
    }

    /**
     * Changes an environment to give this GPU.
     *
     * @throws HeaptapeException with what to install, if anything is missing
     */
    public void enable(Map<String, String> environment) {
        if (!System.getProperty("os.name", "").equals("Linux")) {
            throw new HeaptapeException(
                    name(),
                    "needs Linux, with Mesa's drivers and shim; on Windows, install WSL. A trace that 'heaptape import --device' has restated replays anywhere");
        }
        Path library = library(environment.getOrDefault(FOLDER_VARIABLE, "")).toAbsolutePath();
        String manifests = manifests(environment);
        if (library.toString().matches("(?s).*[:;].*")) {
            throw new HeaptapeException(
                    library.toString(),
                    "cannot be preloaded from a path with a colon or semicolon; move it, and set " + FOLDER_VARIABLE);
        }
        // LD_PRELOAD is split at spaces too, and LD_LIBRARY_PATH is not.
        boolean spaced = library.toString().contains(" ");
        if (spaced) {
            environment.merge(
                    "LD_LIBRARY_PATH", FilePaths.folderOf(library).toString(), (own, ours) -> ours + ":" + own);
        }
        environment.merge(
                "LD_PRELOAD", spaced ? driver.library() : library.toString(), (own, ours) -> own + ":" + ours);
        environment.putAll(Map.of(
                driver.gpuVariable(),
                id,
                "VK_ICD_FILENAMES",
                manifests,
                "VK_DRIVER_FILES",
                manifests,
                // Presents go through the CPU, and Mesa's layer must not sort the devices.
                "MESA_VK_WSI_DEBUG",
                "sw",
                "NODEVICE_SELECT",
                "1"));
    }

    private Path library(String named) {
        if (!named.isEmpty()) {
            Path folder = FilePaths.resolve(Path.of(""), named, FOLDER_VARIABLE);
            return below(folder)
                    .findFirst()
                    .orElseThrow(() -> new HeaptapeException(
                            name(),
                            FOLDER_VARIABLE + " names " + named + ", which has no " + driver.library()
                                    + "; tools/install-shim fetches it, from Debian's mesa-drm-shim"));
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
                        name(),
                        "needs " + driver.library()
                                + "; run tools/install-shim, or install Debian's mesa-drm-shim, or name its folder in "
                                + FOLDER_VARIABLE));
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
    private String manifests(Map<String, String> environment) {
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
                        .map(folder ->
                                FilePaths.matching(Path.of(folder), "vulkan/icd.d/" + driver.manifests(), name()))
                        .filter(files -> !files.isEmpty())
                        .findFirst()
                        .orElseThrow(() -> new HeaptapeException(
                                name(),
                                "needs Mesa's Vulkan driver " + driver.name()
                                        + "; on Debian or Ubuntu, install mesa-vulkan-drivers"))
                        .stream()
                        .map(Path::toString)
                        .collect(Collectors.joining(":"));
    }
}
