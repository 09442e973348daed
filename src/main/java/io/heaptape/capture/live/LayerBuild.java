package io.heaptape.capture.live;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.Fields;
import io.heaptape.internal.FilePaths;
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
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The layer, compiled from the source in the jar into a cache that only its user can write. */
public final class LayerBuild {
    public static final String NAME = "VK_LAYER_HEAPTAPE_record";

    private static final String PLACE = "Heaptape's Vulkan layer";
    private static final String EXPLICIT = "named/vulkan/explicit_layer.d";
    private static final String IMPLICIT_ROOT = "always";
    private static final String IMPLICIT = IMPLICIT_ROOT + "/vulkan/implicit_layer.d";
    private static final String LIBRARY = "libheaptape_layer.so";
    private static final String MANIFEST = "manifest.json";
    private static final List<String> SOURCES = List.of(
            "calls.c",
            "dispatch.c",
            "posix.c",
            "queues.c",
            "stream.c",
            "usage.c",
            "layer.h",
            "stream.h",
            "system.h",
            MANIFEST);

    /** A system that has this can run 32-bit x86 programs. */
    private static final Path LOADER_OF_32_BITS = Path.of("/lib/ld-linux.so.2");

    private static final String INSTALL_32_BITS =
            "needs a compiler that takes -m32; on Debian or Ubuntu, install gcc-multilib";

    /** One for each word size, the compiler's own first. */
    private final List<Path> folders;

    private LayerBuild(List<Path> folders) {
        this.folders = folders;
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
            requirePrivate(Files.createDirectories(
                    cache, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------"))));
            Path own = build(compiler, environment, cache);
            if (Files.exists(LOADER_OF_32_BITS) && !is32Bit(own)) {
                try {
                    return new LayerBuild(List.of(
                            own,
                            build(
                                    Stream.concat(compiler.stream(), Stream.of("-m32"))
                                            .toList(),
                                    environment,
                                    cache)));
                } catch (HeaptapeException e) {
                    // Few programs need it, and those are told.
                }
            }
            return new LayerBuild(List.of(own));
        } catch (IOException e) {
            throw new HeaptapeException(PLACE + " cannot be kept in " + cache + ", which XDG_CACHE_HOME can move", e);
        }
    }

    private static Path build(List<String> compiler, Map<String, String> environment, Path cache) throws IOException {
        try {
            MessageDigest digest = MessageDigest.getInstance("SHA-256");
            for (String source : SOURCES) {
                digest.update(source(source));
            }
            digest.update((System.getProperty("os.name") + System.getProperty("os.arch") + compiler).getBytes(UTF_8));
            Path folder = cache.resolve("layer-" + HexFormat.of().formatHex(digest.digest(), 0, 8));
            if (!Files.exists(folder.resolve(LIBRARY))) {
                compile(compiler, environment, folder);
            }
            return folder;
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every Java platform has SHA-256", e);
        }
    }

    private static boolean is32Bit(Path folder) {
        return ElfFile.is32Bit(folder.resolve(LIBRARY).toFile());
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
            List<String> command = new ArrayList<>(compiler);
            variable(environment, "VULKAN_SDK").ifPresent(sdk -> command.add("-I" + sdk + "/include"));
            command.addAll(List.of(
                    "-std=c99", "-O2", "-shared", "-fPIC", "-fvisibility=hidden", "-pthread", "-o", LIBRARY, "-ldl"));
            command.addAll(
                    command.size() - 1,
                    SOURCES.stream().filter(source -> source.endsWith(".c")).toList());
            run(new ProcessBuilder(command).directory(work.toFile()).redirectErrorStream(true));
            String manifest =
                    new String(source(MANIFEST), UTF_8).replace("\"64\"", is32Bit(work) ? "\"32\"" : "\"64\"");
            for (String manifests : List.of(EXPLICIT, IMPLICIT)) {
                Files.writeString(
                        Files.createDirectories(work.resolve(manifests)).resolve("heaptape.json"), manifest);
            }
            if (!work.toFile().renameTo(folder.toFile()) && !Files.exists(folder.resolve(LIBRARY))) {
                throw new IOException(FilePaths.name(folder) + " is in the way; remove it");
            }
        } finally {
            FilePaths.deleteTree(work);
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

    Path cache() {
        return FilePaths.folderOf(folders.get(0));
    }

    private String paths(String within) {
        return folders.stream().map(folder -> folder.resolve(within).toString()).collect(Collectors.joining(":"));
    }

    /** The folders of its manifests, for {@code VK_ADD_LAYER_PATH}. */
    public String manifests() {
        return paths(EXPLICIT);
    }

    /**
     * Has every loader, however old, load it as an implicit layer. That is found in spite of {@code VK_LAYER_PATH}, and needs
     * no {@code VK_INSTANCE_LAYERS}, of which the loader warns the program. A wrapper script may set any of these variables
     * anew, so it is offered in each.
     */
    void enable(Map<String, String> environment) {
        append(environment, "XDG_CONFIG_DIRS", "/etc/xdg:", paths(IMPLICIT_ROOT));
        append(environment, "XDG_DATA_DIRS", "/usr/local/share:/usr/share:", paths(IMPLICIT_ROOT));
        append(environment, "VK_ADD_IMPLICIT_LAYER_PATH", "", paths(IMPLICIT));
    }

    private static void append(Map<String, String> environment, String name, String usual, String ours) {
        environment.put(name, variable(environment, name).map(own -> own + ":").orElse(usual) + ours);
    }

    /** Refuses a program that the layer cannot be loaded into. */
    public void requireFits(File program) {
        if (ElfFile.is32Bit(program) && !has32Bits()) {
            throw new HeaptapeException(
                    program.getPath(), "is a 32-bit program, and the layer for it " + INSTALL_32_BITS);
        }
    }

    private boolean has32Bits() {
        return folders.stream().anyMatch(LayerBuild::is32Bit);
    }

    /** What can keep it from a program, in a sentence or two. */
    String obstacles() {
        return "Unless the layer has said why above, it was kept out: by a launcher that was running already, by a script that"
                + " clears the environment or sets both XDG_CONFIG_DIRS and XDG_DATA_DIRS, by VK_LOADER_LAYERS_DISABLE,"
                + " or because a sandbox or another user cannot read "
                + cache()
                + (Files.exists(LOADER_OF_32_BITS) && !has32Bits()
                        ? ". For a 32-bit program, it " + INSTALL_32_BITS
                        : "");
    }
}
