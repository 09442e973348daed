package io.heaptape.internal.files;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.windows.Win32;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.AclEntry;
import java.nio.file.attribute.AclEntryFlag;
import java.nio.file.attribute.AclEntryPermission;
import java.nio.file.attribute.AclEntryType;
import java.nio.file.attribute.AclFileAttributeView;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The folder for what Heaptape puts into other programs. Whoever could write there could run code as the user. */
public final class UserCache {
    private UserCache() {}

    /** Whether every program can open a path. On Windows, Java and Vulkan's loader each have places that take no Unicode. */
    public static boolean isPlain(String path) {
        return !Win32.IS_WINDOWS || path.chars().allMatch(c -> c < 128);
    }

    /**
     * The folder, which is made if it is not there. Its path is {@linkplain #isPlain plain}.
     *
     * @throws HeaptapeException if it cannot be made, or others can write there
     */
    public static Path folder(Map<String, String> environment) {
        Path cache = Stream.of(
                        variable(environment, "XDG_CACHE_HOME").map(Path::of),
                        variable(environment, "LOCALAPPDATA")
                                .filter(unused -> Win32.IS_WINDOWS)
                                .map(Path::of))
                .flatMap(Optional::stream)
                .findFirst()
                .orElse(Path.of(variable(environment, "HOME").orElse(System.getProperty("user.home")), ".cache"))
                .toAbsolutePath()
                .resolve("heaptape");
        boolean amongOthers = !isPlain(cache.toString());
        if (amongOthers) {
            cache = Path.of(
                    variable(environment, "ProgramData").orElse("C:\\ProgramData"),
                    "heaptape-" + Integer.toHexString(cache.toString().hashCode()));
        }
        try {
            if (!Win32.IS_WINDOWS) {
                requirePrivate(Files.createDirectories(
                        cache, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------"))));
            } else if (amongOthers) {
                makePrivate(Files.createDirectories(cache));
            }
            return Files.createDirectories(cache);
        } catch (IOException e) {
            throw new HeaptapeException("cannot keep files in " + cache + ", which XDG_CACHE_HOME can move", e);
        }
    }

    /** A variable that is set, and not blank. */
    public static Optional<String> variable(Map<String, String> environment, String name) {
        return environment.entrySet().stream()
                .filter(each -> Win32.IS_WINDOWS
                        ? each.getKey().equalsIgnoreCase(name)
                        : each.getKey().equals(name))
                .map(Map.Entry::getValue)
                .filter(value -> !value.isBlank())
                .findFirst();
    }

    private static void requireOwned(Path cache) throws IOException {
        Path own = TemporaryFiles.create(".owner");
        boolean owned = Files.getOwner(own).equals(Files.getOwner(cache));
        Files.delete(own);
        if (!owned) {
            throw new IOException("others can write there");
        }
    }

    private static void requirePrivate(Path cache) throws IOException {
        requireOwned(cache);
        Set<PosixFilePermission> allowed = Files.getPosixFilePermissions(cache);
        if (allowed.contains(PosixFilePermission.GROUP_WRITE) || allowed.contains(PosixFilePermission.OTHERS_WRITE)) {
            throw new IOException("others can write there");
        }
    }

    /** Every user may add files to a folder in {@code ProgramData}, unless its owner forbids it. */
    private static void makePrivate(Path cache) throws IOException {
        requireOwned(cache);
        Files.getFileAttributeView(cache, AclFileAttributeView.class)
                .setAcl(List.of(AclEntry.newBuilder()
                        .setType(AclEntryType.ALLOW)
                        .setPrincipal(Files.getOwner(cache))
                        .setPermissions(AclEntryPermission.values())
                        .setFlags(AclEntryFlag.FILE_INHERIT, AclEntryFlag.DIRECTORY_INHERIT)
                        .build()));
    }
}
