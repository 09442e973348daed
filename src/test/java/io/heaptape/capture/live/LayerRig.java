package io.heaptape.capture.live;

import io.heaptape.cli.Main;
import io.heaptape.internal.Fields;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Drivers;
import io.heaptape.testing.Native;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Runs shell scripts under the layer, on lavapipe, in a folder. The tests share one build of the layer. */
final class LayerRig {
    static final Path CACHE = Path.of("target/layer-cache").toAbsolutePath();

    final Map<String, String> environment = new HashMap<>(Drivers.environment("lavapipe"));
    private final Path folder;

    /** A script has the program as {@code $GAME}. */
    LayerRig(Path folder, Path program) {
        this.folder = folder;
        environment.putAll(Map.of(
                "XDG_CACHE_HOME",
                CACHE.toString(),
                "CC",
                "gcc -Wall -Wextra -Werror -pedantic",
                "MESA_SHADER_CACHE_DISABLE",
                "true",
                "GAME",
                program.toString()));
    }

    static Path build(String name, Path folder) {
        return Native.build(
                "gcc",
                Path.of("src/test/c", name + ".c"),
                folder.resolve(name),
                List.of("-std=c99", "-pthread", "-lvulkan"));
    }

    Cli run(List<String> command) {
        return Cli.process(folder, environment, command);
    }

    Cli shell(String script) {
        return run(List.of("sh", "-c", script));
    }

    /** The command that records a script into {@code t.tape}. */
    static List<String> recording(String script, String... options) {
        List<String> command =
                new ArrayList<>(Cli.javaCommand(Main.class.getName(), "record", "--with", "native", "-o", "t.tape"));
        command.addAll(List.of(options));
        command.addAll(List.of("--", "sh", "-c", script));
        return command;
    }

    Cli record(String script, String... options) {
        return run(recording(script, options));
    }

    /** The variables that turn the layer on, for a shell. */
    String variables(String file) {
        return run(Cli.javaCommand(Main.class.getName(), "layer", "-o", file))
                .expect(0)
                .out()
                .strip();
    }

    /** A trace whose own placements replay with no finding. */
    Fields replay(String trace) {
        return Cli.run("replay", folder.resolve(trace), "--allocator", "recorded", "--json")
                .expect(0)
                .json();
    }

    long allocations(String trace) {
        return replay(trace).number("allocations");
    }

    List<String> gaps(String trace) {
        return replay(trace).objects("warnings").stream()
                .filter(warning -> warning.text("rule").equals("gap"))
                .map(warning -> warning.text("message"))
                .toList();
    }
}
