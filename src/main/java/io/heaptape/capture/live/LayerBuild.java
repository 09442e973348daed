package io.heaptape.capture.live;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.Fields;
import io.heaptape.internal.FilePaths;
import io.heaptape.internal.OutputFile;
import io.heaptape.internal.TemporaryFiles;
import io.heaptape.internal.Words;
import io.heaptape.internal.process.Launch;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The layer, compiled from the source in the jar into a cache that only its user can write. */
public final class LayerBuild {
    public static final String NAME = "VK_LAYER_HEAPTAPE_record";

    private static final String PLACE = "Heaptape's Vulkan layer";
    private static final String MANIFESTS = "vulkan/explicit_layer.d";
    private static final String LIBRARY = "libheaptape_layer.so";
    private static final List<String> SOURCES =
            List.of("calls.c", "dispatch.c", "stream.c", "layer.h", "stream.h", "manifest.json");

    private final Path folder;

    private LayerBuild(Path folder) {
        this.folder = folder;
    }

    /**
     * The layer, compiled now if it has not been.
     *
     * @throws HeaptapeException with what is missing
     */
    public static LayerBuild get(Map<String, String> environment) {
        if (File.separatorChar != '/') {
            throw new HeaptapeException(PLACE, "is not made for Windows");
        }
        List<String> compiler = new Fields("CC", 0)
                .checked(() -> Launch.parse(variable(environment, "CC").orElse("cc"), Path.of(""))
                        .words());
        Path cache = variable(environment, "XDG_CACHE_HOME")
                .map(Path::of)
                .orElse(Path.of(variable(environment, "HOME").orElse(System.getProperty("user.home")), ".cache"))
                .toAbsolutePath()
                .resolve("heaptape");
        try {
            MessageDigest digest = MessageDigest.getInstance("SHA-256");
            for (String source : SOURCES) {
                digest.update(source(source));
            }
            digest.update((System.getProperty("os.name") + System.getProperty("os.arch") + compiler).getBytes(UTF_8));
            Path folder = cache.resolve("layer-" + HexFormat.of().formatHex(digest.digest(), 0, 8));
            requirePrivate(Files.createDirectories(
                    cache, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------"))));
            if (!Files.exists(folder.resolve(LIBRARY))) {
                compile(compiler, environment, folder);
            }
            return new LayerBuild(folder);
        } catch (IOException e) {
            throw new HeaptapeException(PLACE + " cannot be kept in " + cache + ", which XDG_CACHE_HOME can move", e);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every Java platform has SHA-256", e);
        }
    }

    private static Optional<String> variable(Map<String, String> environment, String name) {
        return Optional.ofNullable(environment.get(name)).filter(value -> !value.isBlank());
    }

    private static byte[] source(String name) throws IOException {
        try (InputStream in =
                Objects.requireNonNull(LayerBuild.class.getResourceAsStream("/io/heaptape/c/layer/" + name))) {
            return in.readAllBytes();
        }
    }

    /** Whoever can write there can put code into the user's programs. */
    private static void requirePrivate(Path cache) throws IOException {
        Set<PosixFilePermission> allowed = Files.getPosixFilePermissions(cache);
        Path own = TemporaryFiles.create(".owner");
        boolean owned = Files.getOwner(own).equals(Files.getOwner(cache));
        Files.delete(own);
        if (!owned
                || allowed.contains(PosixFilePermission.GROUP_WRITE)
                || allowed.contains(PosixFilePermission.OTHERS_WRITE)) {
            throw new IOException("others can write there");
        }
    }

    /** The folder appears whole, so two who compile at once do no harm. */
    private static void compile(List<String> compiler, Map<String, String> environment, Path folder)
            throws IOException {
        Path work = Files.createTempDirectory(FilePaths.folderOf(folder), "compiling-");
        try {
            for (String source : SOURCES) {
                Files.write(work.resolve(source), source(source));
            }
            Files.move(
                    work.resolve("manifest.json"),
                    Files.createDirectories(work.resolve(MANIFESTS)).resolve("heaptape.json"));
            List<String> command = new ArrayList<>(compiler);
            variable(environment, "VULKAN_SDK").ifPresent(sdk -> command.add("-I" + sdk + "/include"));
            command.addAll(List.of(
                    "-std=c99",
                    "-O2",
                    "-shared",
                    "-fPIC",
                    "-fvisibility=hidden",
                    "-pthread",
                    "-o",
                    LIBRARY,
                    "calls.c",
                    "dispatch.c",
                    "stream.c",
                    "-ldl"));
            run(new ProcessBuilder(command).directory(work.toFile()).redirectErrorStream(true));
            if (!work.toFile().renameTo(folder.toFile()) && !Files.exists(folder.resolve(LIBRARY))) {
                throw new IOException(FilePaths.name(folder) + " is in the way; remove it");
            }
        } finally {
            if (Files.exists(work)) {
                try (Stream<Path> left = Files.walk(work)) {
                    left.sorted(Comparator.reverseOrder()).forEach(OutputFile::delete);
                }
            }
        }
    }

    private static void run(ProcessBuilder compiler) throws IOException {
        Process process;
        try {
            process = compiler.start();
        } catch (IOException e) {
            throw new HeaptapeException(
                    PLACE,
                    "needs a C compiler, and " + Words.quote(compiler.command().get(0))
                            + " cannot be run; on Debian or Ubuntu, install gcc and libvulkan-dev, or name one in CC");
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

    /** The folder of its manifest, for {@code VK_ADD_LAYER_PATH}. */
    public Path manifests() {
        return folder.resolve(MANIFESTS);
    }

    /** Has every loader, however old, find and load it. */
    void enable(Map<String, String> environment) {
        environment.merge("VK_INSTANCE_LAYERS", NAME, (own, ours) -> ours + ":" + own);
        if (environment.containsKey("VK_LAYER_PATH")) {
            environment.merge("VK_LAYER_PATH", manifests().toString(), (own, ours) -> own + ":" + ours);
        } else {
            environment.put(
                    "XDG_DATA_DIRS",
                    variable(environment, "XDG_DATA_DIRS").orElse("/usr/local/share:/usr/share") + ":" + folder);
        }
    }
}
