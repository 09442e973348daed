package io.heaptape.internal.files;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.Words;
import java.io.File;
import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Paths as users give them, and searches whose order is the same on every system. */
public final class FilePaths {
    private FilePaths() {}

    /** A path relative to a folder. The place is for errors. */
    public static Path resolve(Path folder, String path, String place) {
        try {
            return folder.resolve(path);
        } catch (InvalidPathException e) {
            throw new HeaptapeException(place, Words.quote(path) + " is not a valid path: " + e.getReason());
        }
    }

    /** The folder that a file is in, which is the empty path for the working folder. */
    public static Path folderOf(Path file) {
        return Objects.requireNonNullElse(file.getParent(), Path.of(""));
    }

    public static String name(Path file) {
        return String.valueOf(file.getFileName());
    }

    /** A file's name without its ending, and without {@code .gz} after that. */
    public static String stem(Path file) {
        return name(file).replaceFirst("(?i)(?<=.)\\.[^.]*(\\.gz)?$", "");
    }

    /** A path with {@code /} between its names, on any system. */
    public static String portable(Path path) {
        return path.toString().replace(File.separatorChar, '/');
    }

    /** The files in a folder, down to a depth, leaving out hidden ones. */
    public static List<Path> below(Path folder, int depth) {
        return below(folder, depth, Files::newDirectoryStream);
    }

    public interface Lister {
        DirectoryStream<Path> list(Path folder) throws IOException;
    }

    static List<Path> below(Path folder, int depth, Lister lister) {
        List<Path> files = new ArrayList<>();
        try (DirectoryStream<Path> entries = lister.list(folder)) {
            for (Path entry : entries) {
                if (name(entry).startsWith(".")) {
                    continue;
                }
                if (Files.isRegularFile(entry)) {
                    files.add(entry);
                } else if (depth > 1 && Files.isDirectory(entry, LinkOption.NOFOLLOW_LINKS)) {
                    files.addAll(below(entry, depth - 1, lister));
                }
            }
        } catch (IOException e) {
            throw new HeaptapeException(folder.toString(), e);
        } catch (DirectoryIteratorException e) {
            throw new HeaptapeException(folder.toString(), Objects.requireNonNull(e.getCause()));
        }
        files.sort(Comparator.comparing(FilePaths::portable));
        return files;
    }

    /** The files that a path stands for, which may have {@link Wildcards}. */
    public static List<Path> matching(Path folder, String pattern, String place) {
        Matcher wild = Pattern.compile("[*?]").matcher(pattern);
        if (!wild.find()) {
            Path file = resolve(folder, pattern, place);
            return Files.isRegularFile(file) ? List.of(file) : List.of();
        }
        int split = pattern.lastIndexOf('/', wild.start()) + 1;
        Path start = resolve(folder, pattern.substring(0, split), place);
        String rest = pattern.substring(split);
        Wildcards wildcards = new Wildcards(rest);
        if (!Files.isDirectory(start)) {
            return List.of();
        }
        return below(start, rest.contains("**") ? Integer.MAX_VALUE : rest.split("/", -1).length).stream()
                .filter(file -> wildcards.matches(portable(start.relativize(file))))
                .toList();
    }

    /** Deletes a folder with all that is in it, if it is there. Links are not followed. */
    public static void deleteTree(Path folder) {
        if (Files.isDirectory(folder, LinkOption.NOFOLLOW_LINKS)) {
            Stream.ofNullable(folder.toFile().listFiles())
                    .flatMap(Stream::of)
                    .forEach(entry -> deleteTree(entry.toPath()));
        }
        OutputFile.delete(folder);
    }

    /** Those of a command's arguments that name a file. */
    public static Path[] existing(String... arguments) {
        return Stream.of(arguments)
                .map(File::new)
                .filter(File::exists)
                .map(File::toPath)
                .toArray(Path[]::new);
    }
}
