package io.heaptape.cli.options;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.exec.Exec;
import io.heaptape.allocator.vma.VmaLibrary;
import io.heaptape.cli.Main;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.replay.choice.AllocatorChoice;
import java.io.File;
import java.io.PrintWriter;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The options that say where allocators come from. */
public final class AllocatorSources {
    @Option(
            names = "--classpath",
            paramLabel = "PATH",
            description = "Jars and folders that provide allocators of your own.")
    private List<String> classPaths = new ArrayList<>();

    @Option(
            names = "--vma-library",
            paramLabel = "FILE",
            description = "Another build of VMA: an lwjgl-vma natives jar, or the library from one.")
    private @Nullable Path vmaLibrary;

    @Option(
            names = "--exec-timeout",
            paramLabel = "SECONDS",
            description = "How long an exec allocator may be silent. Default: 10.")
    private @Nullable String execTimeout;

    @Option(
            names = "--exec-stderr",
            description = "Show what exec allocators print, and not only its end after a crash.")
    private boolean execStderr;

    @Spec
    private CommandSpec spec;

    private @Nullable AllocatorChoice choice;

    public AllocatorChoice choice() {
        if (choice == null) {
            if (vmaLibrary != null) {
                System.setProperty(VmaLibrary.PROPERTY, vmaLibrary.toString());
                VmaLibrary.load();
            }
            URL[] urls = classPaths.stream()
                    .flatMap(path -> Stream.of(path.split(File.pathSeparator, -1)))
                    .filter(entry -> !entry.isEmpty())
                    .flatMap(AllocatorSources::files)
                    .map(AllocatorSources::url)
                    .toArray(URL[]::new);
            choice = new AllocatorChoice(
                    new URLClassLoader(urls, Main.class.getClassLoader()), List.of(), Exec.strategy(execSettings()));
        }
        return choice;
    }

    private Exec.Settings execSettings() {
        PrintWriter err = spec.commandLine().getErr();
        return new Exec.Settings(
                execTimeout == null
                        ? Exec.Settings.usual().timeout()
                        : Exec.Settings.seconds(execTimeout, "--exec-timeout"),
                execStderr ? text -> err.append(text).flush() : text -> {});
    }

    /** These options as they were given, for a command that repeats a run. */
    public List<String> words() {
        List<String> words = new ArrayList<>();
        classPaths.forEach(path -> words.addAll(List.of("--classpath", path)));
        if (vmaLibrary != null) {
            words.addAll(List.of("--vma-library", vmaLibrary.toString()));
        }
        if (execTimeout != null) {
            words.addAll(List.of("--exec-timeout", execTimeout));
        }
        return words;
    }

    public AllocatorFactory allocator(String text) {
        return choice().parse(text, Path.of(""), "--allocator " + text);
    }

    private static Stream<Path> files(String entry) {
        String place = "--classpath " + entry;
        List<Path> files = entry.endsWith("*")
                ? FilePaths.matching(Path.of(""), entry.replace(File.separatorChar, '/') + ".jar", place)
                : List.of(FilePaths.resolve(Path.of(""), entry, place));
        if (files.isEmpty() || !Files.exists(files.get(0))) {
            throw new HeaptapeException(place, "no such file or folder");
        }
        return files.stream();
    }

    private static URL url(Path file) {
        try {
            return file.toUri().toURL();
        } catch (MalformedURLException e) {
            throw new HeaptapeException(file.toString(), e);
        }
    }
}
