package io.heaptape.platforms;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.internal.Shell;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Native;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Runs Windows programs in a folder, with what {@code tools/install-windows} and {@code tools/package} have made. */
final class Wine {
    static final Path HOME = Path.of("target/windows").toAbsolutePath();
    static final Path JAR = Path.of("target/dist/heaptape.jar").toAbsolutePath();
    static final String LOADER =
            HOME.resolve("prefix/drive_c/windows/system32/vulkan-1.dll").toString();
    static final String JAVA = "C:\\java\\bin\\java.exe";

    final Map<String, String> environment = new HashMap<>();
    private final Path folder;

    Wine(Path folder) {
        assertThat(HOME.resolve("run")).as("tools/test windows has set Wine up").exists();
        this.folder = folder;
    }

    static String path(Path file) {
        return "Z:" + file.toAbsolutePath().toString().replace('/', '\\');
    }

    /** Builds C for Windows. */
    static Path build(String source, Path program, String... libraries) {
        List<String> flags =
                new ArrayList<>(List.of("-isystem", HOME.resolve("include").toString()));
        flags.addAll(List.of(libraries));
        return Native.build("x86_64-w64-mingw32-gcc", Path.of(source), program, flags);
    }

    static List<String> command(Object... words) {
        return Stream.concat(Stream.of(HOME.resolve("run")), Stream.of(words))
                .map(Object::toString)
                .toList();
    }

    static List<String> heaptapeCommand(Object... arguments) {
        return command(
                Stream.concat(Stream.of(JAVA, "-XX:TieredStopAtLevel=1", "-jar", path(JAR)), Stream.of(arguments))
                        .toArray());
    }

    /** A shell script with a display of its own. Further words are its arguments, from $0 on. */
    static List<String> withDisplay(String script) {
        return List.of("xvfb-run", "-a", "-s", "-screen 0 640x480x24 -noreset", "sh", "-c", script);
    }

    static String script(List<String> command) {
        return command.stream().map(Shell::word).collect(Collectors.joining(" "));
    }

    Cli run(List<String> command) {
        return Cli.process(folder, environment, command);
    }

    Cli heaptape(Object... arguments) {
        return run(heaptapeCommand(arguments));
    }

    /** Runs a command on a terminal, to which a shell script types. Wine makes a console of that. */
    Cli onConsole(String typist, List<String> command) {
        return run(List.of(
                "sh",
                "-c",
                "(" + typist + ") | script -qec " + Shell.word("stty cols 200 rows 50; exec " + script(command))
                        + " /dev/null"));
    }
}
