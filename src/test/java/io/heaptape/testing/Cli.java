package io.heaptape.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.cli.Main;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Json;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** A command's exit status and output. */
public record Cli(int status, String out, String err) {
    /** Runs the command line in this JVM. */
    public static Cli run(Object... args) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int status = Main.run(
                out, new PrintWriter(err), Stream.of(args).map(Object::toString).toArray(String[]::new));
        return new Cli(status, out.toString(), err.toString());
    }

    /** Runs a JVM of its own, with the tests' class path unless the arguments give another. */
    public static Cli java(Path folder, Object... args) {
        return process(folder, Map.of(), javaCommand(args));
    }

    public static Cli inItsOwnJvm(Map<String, String> environment, Object... args) {
        return process(
                Path.of(""),
                environment,
                javaCommand(Stream.concat(Stream.of(Main.class.getName()), Stream.of(args))
                        .toArray()));
    }

    public static List<String> javaCommand(Object... args) {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "--enable-native-access=ALL-UNNAMED",
                "-cp",
                System.getProperty("java.class.path")));
        Stream.of(args).forEach(arg -> command.add(arg.toString()));
        return command;
    }

    public static Cli process(Path folder, Map<String, String> environment, List<String> command) {
        try {
            Path out = Files.createTempFile("out", ".txt");
            Path err = Files.createTempFile("err", ".txt");
            ProcessBuilder builder = new ProcessBuilder(command)
                    .directory(folder.toAbsolutePath().toFile())
                    .redirectOutput(out.toFile())
                    .redirectError(err.toFile());
            builder.environment().putAll(environment);
            Process process = builder.start();
            try {
                process.getOutputStream().close();
                assertThat(process.waitFor(5, TimeUnit.MINUTES))
                        .as("%s ends", command)
                        .isTrue();
                return new Cli(process.exitValue(), Files.readString(out), Files.readString(err));
            } finally {
                process.destroyForcibly();
                Files.delete(out);
                Files.delete(err);
            }
        } catch (IOException | InterruptedException e) {
            throw new AssertionError(e);
        }
    }

    /** Asserts that the command ended with a status. */
    public Cli expect(int expected) {
        assertThat(status).as("status, with output:%n%s%s", out, err).isEqualTo(expected);
        return this;
    }

    /** Asserts that the input was refused in one line, and returns that. */
    public String refusal() {
        expect(2);
        assertThat(out).isEmpty();
        assertThat(err.lines()).hasSize(1);
        return err.strip();
    }

    public Fields json() {
        return Json.parse(out, "output", 1);
    }
}
