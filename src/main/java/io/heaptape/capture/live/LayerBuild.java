package io.heaptape.capture.live;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.internal.files.UserCache;
import io.heaptape.internal.windows.Win32;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The layer in the user's cache, for each word size: prebuilt if the jar has it, and otherwise compiled. */
public final class LayerBuild {
    public static final String NAME = "VK_LAYER_HEAPTAPE_record";

    private static final String EXPLICIT = "named/vulkan/explicit_layer.d";
    private static final String IMPLICIT_ROOT = "always";
    private static final String IMPLICIT = IMPLICIT_ROOT + "/vulkan/implicit_layer.d";
    private static final String LIBRARY = LayerLibrary.fileName(Win32.IS_WINDOWS);

    /** A system that has this can run 32-bit x86 programs. */
    private static final Path LOADER_OF_32_BITS = Path.of("/lib/ld-linux.so.2");

    private static final String INSTALL_32_BITS =
            "needs a compiler that takes -m32; on Debian or Ubuntu, install gcc-multilib";

    private interface Maker {
        LayerLibrary make(Path work) throws IOException;
    }

    /** One for each word size, the machine's own first. */
    private final List<Path> folders;

    private LayerBuild(List<Path> folders) {
        this.folders = folders;
    }

    /**
     * The layer, put into the cache now if it has not been.
     *
     * @throws HeaptapeException with what is missing
     */
    public static LayerBuild get(Map<String, String> environment) {
        Path cache = UserCache.folder(environment);
        List<LayerLibrary> prebuilt = LayerPlatform.here().stream()
                .flatMap(platform -> platform.prebuilt().stream())
                .toList();
        if (!prebuilt.isEmpty()) {
            return new LayerBuild(prebuilt.stream()
                    .map(library -> install(cache, Stream.of(library.bytes), work -> library))
                    .toList());
        }
        LayerCompiler compiler = LayerCompiler.of(environment);
        Path own = install(cache, compiler.inputs(), compiler::compile);
        if (Files.exists(LOADER_OF_32_BITS) && !is32Bit(own)) {
            try {
                return new LayerBuild(
                        List.of(own, install(cache, compiler.for32Bits().inputs(), compiler.for32Bits()::compile)));
            } catch (HeaptapeException e) {
                // Go on without the 32-bit layer. Few programs need it, and their users are told.
            }
        }
        return new LayerBuild(List.of(own));
    }

    /**
     * Installs the layer in a cache folder named by a hash of its inputs. The folder appears by a rename, so concurrent
     * installs do no harm.
     */
    private static Path install(Path cache, Stream<byte[]> inputs, Maker maker) {
        try {
            MessageDigest digest = MessageDigest.getInstance("SHA-256");
            inputs.forEach(digest::update);
            Path folder = cache.resolve("layer-"
                    + HexFormat.of()
                            .formatHex(
                                    digest.digest(LayerLibrary.resource("manifest.json")
                                            .orElseThrow()),
                                    0,
                                    8));
            if (Files.exists(folder.resolve(LIBRARY))) {
                return folder;
            }
            Path work = Files.createTempDirectory(cache, "making-");
            try {
                maker.make(work).write(work, List.of(EXPLICIT, IMPLICIT));
                if (!work.toFile().renameTo(folder.toFile()) && !Files.exists(folder.resolve(LIBRARY))) {
                    throw new IOException(FilePaths.name(folder) + " is in the way; remove it");
                }
            } finally {
                FilePaths.deleteTree(work);
            }
            return folder;
        } catch (IOException e) {
            throw new HeaptapeException("cannot keep the layer in " + cache + ", which XDG_CACHE_HOME can move", e);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every Java platform has SHA-256", e);
        }
    }

    private static boolean is32Bit(Path folder) {
        return ElfFile.is32Bit(folder.resolve(LIBRARY).toFile());
    }

    /** That of the machine's own word size. */
    LayerLibrary library() throws IOException {
        return new LayerLibrary(
                Files.readAllBytes(folders.get(0).resolve(LIBRARY)), Win32.IS_WINDOWS, is32Bit(folders.get(0)));
    }

    Path cache() {
        return FilePaths.folderOf(folders.get(0));
    }

    private String paths(String within) {
        return folders.stream()
                .map(folder -> folder.resolve(within).toString())
                .collect(Collectors.joining(File.pathSeparator));
    }

    /** The variables that turn it on by name, where the environment is like this one. */
    public Map<String, String> variables(Map<String, String> environment) {
        Map<String, String> variables = new LinkedHashMap<>();
        UserCache.variable(environment, "VK_LAYER_PATH").ifPresent(own -> variables.put("VK_LAYER_PATH", own));
        append(variables, pathVariable(environment), "", paths(EXPLICIT));
        variables.put("VK_INSTANCE_LAYERS", NAME);
        return variables;
    }

    /** The loader ignores the added path where the other is set. */
    private static String pathVariable(Map<String, String> environment) {
        return UserCache.variable(environment, "VK_LAYER_PATH").isPresent() ? "VK_LAYER_PATH" : "VK_ADD_LAYER_PATH";
    }

    /**
     * Sets the variables that make any Vulkan loader load the layer. Outside Windows it is an implicit layer, which is
     * found despite {@code VK_LAYER_PATH} and needs no {@code VK_INSTANCE_LAYERS}, about which the loader warns. A
     * wrapper script may overwrite any one variable, so the layer is added to each.
     */
    void enable(Map<String, String> environment) {
        if (Win32.IS_WINDOWS) {
            // There an older loader finds implicit layers only in the registry.
            append(environment, pathVariable(environment), "", paths(EXPLICIT));
            append(environment, "VK_INSTANCE_LAYERS", "", NAME);
            return;
        }
        append(environment, "XDG_CONFIG_DIRS", "/etc/xdg:", paths(IMPLICIT_ROOT));
        append(environment, "XDG_DATA_DIRS", "/usr/local/share:/usr/share:", paths(IMPLICIT_ROOT));
        append(environment, "VK_ADD_IMPLICIT_LAYER_PATH", "", paths(IMPLICIT));
    }

    private static void append(Map<String, String> environment, String name, String usual, String ours) {
        environment.put(
                name,
                UserCache.variable(environment, name)
                                .map(own -> own + File.pathSeparator)
                                .orElse(usual)
                        + ours);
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

    /** The likely reasons why a program did not load the layer, in a sentence or two. */
    String obstacles() {
        if (Win32.IS_WINDOWS) {
            return "Unless the layer has said why above, it was kept out: by a launcher that was running already, as Steam is; by running as administrator; by a script that sets VK_LAYER_PATH or VK_INSTANCE_LAYERS anew; or by a loader older than 1.3.211"
                    + (folders.size() == 1 ? ". A 32-bit program needs the jar that tools/package makes" : "");
        }
        return "Unless the layer has said why above, it was kept out: by a launcher that was running already, by a script that"
                + " clears the environment or sets both XDG_CONFIG_DIRS and XDG_DATA_DIRS, by VK_LOADER_LAYERS_DISABLE,"
                + " or because a sandbox or another user cannot read "
                + cache()
                + (Files.exists(LOADER_OF_32_BITS) && !has32Bits()
                        ? ". For a 32-bit program, it " + INSTALL_32_BITS
                        : "");
    }
}
