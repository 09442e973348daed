package io.heaptape.record.agent;

import io.heaptape.cli.Main;
import io.heaptape.internal.TextInput;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Drivers;
import io.heaptape.testing.Needs;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The command lines of engines to record. */
final class Engines {
    static final String AGENT = System.getProperty("heaptape.jars") + "-agent.jar";

    private static final String CLASSES =
            Path.of("target/test-classes").toAbsolutePath().toString();

    private Engines() {}

    /** The launcher of a Java version: the tests' own, or one that is installed beside it or named by JAVA25_HOME and the like. */
    static String java(int version) {
        Path own = Path.of(System.getProperty("java.home"));
        Optional<Path> found = Stream.concat(
                        Stream.ofNullable(System.getenv("JAVA" + version + "_HOME"))
                                .map(home -> Path.of(home, "release")),
                        Stream.concat(
                                Stream.of(own.resolve("release")),
                                FilePaths.matching(own.getParent(), "*/release", "").stream()))
                .filter(release ->
                        Files.exists(release) && TextInput.read(release).contains("JAVA_VERSION=\"" + version))
                .findFirst();
        Needs.skipUnless(
                found.isPresent(), "Java " + version + " is not installed; JAVA" + version + "_HOME can name it");
        return found.orElseThrow().resolveSibling("bin/java").toString();
    }

    private static String lwjgl(String version) {
        Stream<String> jars = version.equals("3.4.3")
                ? Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
                        .filter(jar -> FilePaths.name(Path.of(jar)).startsWith("lwjgl"))
                : FilePaths.matching(Path.of("target/test-libs").toAbsolutePath(), "lwjgl*" + version + "*.jar", "")
                        .stream()
                        .map(Path::toString);
        return jars.collect(Collectors.joining(File.pathSeparator));
    }

    /** An engine with nothing but itself and LWJGL in sight. */
    static List<String> command(String java, String lwjglVersion, String loading, String mainClass, String... args) {
        String lwjgl = lwjgl(lwjglVersion);
        List<String> command = new ArrayList<>(List.of(java, "-XX:TieredStopAtLevel=1"));
        command.addAll(
                switch (loading) {
                    case "class-path" -> List.of("-cp", CLASSES + File.pathSeparator + lwjgl, mainClass);
                    case "module-path" ->
                        List.of("-p", lwjgl, "--add-modules", "ALL-MODULE-PATH", "-cp", CLASSES, mainClass);
                    default ->
                        List.of(
                                "-cp",
                                CLASSES,
                                IsolatingLauncher.class.getName(),
                                CLASSES + File.pathSeparator + lwjgl,
                                mainClass);
                });
        command.addAll(List.of(args));
        return command;
    }

    static List<String> plain(String lwjglVersion, String mainClass, String... args) {
        return command(java(Runtime.version().feature()), lwjglVersion, "class-path", mainClass, args);
    }

    /** The command with {@code heaptape record} in front. */
    static List<String> recorded(Path tape, List<String> command, String... options) {
        List<String> all = Cli.javaCommand("-Dheaptape.agent=" + AGENT, Main.class.getName(), "record", "-o", tape);
        all.addAll(List.of(options));
        all.add("--");
        all.addAll(command);
        return all;
    }

    static Cli run(List<String> command) {
        return Cli.process(Path.of(""), Drivers.environment("lavapipe"), command);
    }
}
