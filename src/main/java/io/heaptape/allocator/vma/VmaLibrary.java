package io.heaptape.allocator.vma;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.files.FilePaths;
import java.io.IOException;
import java.net.JarURLConnection;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.jar.Manifest;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;
import org.lwjgl.Version;
import org.lwjgl.system.Configuration;
import org.lwjgl.system.Platform;

/** The native VMA library, of which a JVM can have one: LWJGL's, or the build that {@link #PROPERTY} names. */
public final class VmaLibrary {
    /** The system property that names an lwjgl-vma natives jar, or the library file from one. */
    public static final String PROPERTY = "heaptape.vma.library";

    private static final String NAME = "lwjgl_vma";

    private static @Nullable String build;

    private VmaLibrary() {}

    /** Loads the library if need be, and names its build, in words that are the same on every system. */
    public static synchronized String load() {
        if (build == null) {
            String path = System.getProperty(PROPERTY, "");
            String place = path.isEmpty() ? "vma" : path;
            try {
                String name = path.isEmpty() ? bundled() : substitute(FilePaths.resolve(Path.of(""), path, place));
                Class.forName("org.lwjgl.util.vma.Vma");
                build = name;
            } catch (IOException e) {
                throw new HeaptapeException(place, e);
            } catch (ClassNotFoundException | LinkageError e) {
                String cause = path.isEmpty()
                        ? "needs lwjgl-vma, and its and LWJGL's natives for this system"
                        : "is not an lwjgl-vma library for this system";
                throw new HeaptapeException(place, cause + ": " + e.getMessage());
            }
        }
        return build;
    }

    private static String resource() {
        return (Platform.get().name() + "/" + Platform.getArchitecture().name())
                        .toLowerCase(Locale.ROOT)
                        .replace("macosx", "macos")
                + "/org/lwjgl/vma/" + System.mapLibraryName(NAME);
    }

    private static String bundled() throws IOException {
        URL url = VmaLibrary.class.getResource("/" + resource());
        Manifest manifest =
                url != null && url.openConnection() instanceof JarURLConnection jar ? jar.getManifest() : null;
        return describe(manifest)
                .orElse("VMA of LWJGL " + Version.VERSION_MAJOR + "." + Version.VERSION_MINOR + "."
                        + Version.VERSION_REVISION);
    }

    private static Optional<String> describe(@Nullable Manifest manifest) {
        return Optional.ofNullable(manifest)
                .map(Manifest::getMainAttributes)
                .filter(attributes -> "lwjgl-vma".equals(attributes.getValue("Implementation-Title")))
                .map(attributes -> attributes.getValue("Specification-Version"))
                .map(version -> "VMA of LWJGL " + version);
    }

    private static String substitute(Path given) throws IOException {
        Path library =
                Files.createTempFile("heaptape-", System.mapLibraryName(NAME)).toAbsolutePath();
        library.toFile().deleteOnExit();
        // LWJGL reads this once, when its Platform class is first used.
        Function<String, String> mapper = name -> name.equals(NAME) ? library.toString() : name;
        Configuration.BUNDLED_LIBRARY_NAME_MAPPER.set(mapper);
        if (!Platform.mapLibraryNameBundled(NAME).equals(library.toString())) {
            throw new HeaptapeException(
                    given.toString(), "cannot take the place of LWJGL's VMA, since this JVM has used LWJGL already");
        }
        Optional<String> described = Optional.empty();
        if (FilePaths.name(given).endsWith(".jar")) {
            try (JarFile jar = new JarFile(given.toFile())) {
                JarEntry entry = jar.getJarEntry(resource());
                if (entry == null) {
                    throw new HeaptapeException(given.toString(), "does not hold " + resource());
                }
                Files.copy(jar.getInputStream(entry), library, StandardCopyOption.REPLACE_EXISTING);
                described = describe(jar.getManifest());
            }
        } else {
            Files.copy(given, library, StandardCopyOption.REPLACE_EXISTING);
        }
        CRC32 crc = new CRC32();
        crc.update(Files.readAllBytes(library));
        return described.orElse("VMA from " + FilePaths.name(given) + ", CRC-32 " + Long.toHexString(crc.getValue()));
    }
}
