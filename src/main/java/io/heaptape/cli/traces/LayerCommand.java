package io.heaptape.cli.traces;

import io.heaptape.HeaptapeException;
import io.heaptape.capture.live.LayerBuild;
import io.heaptape.capture.live.LayerExport;
import io.heaptape.capture.live.LayerPlatform;
import io.heaptape.cli.Main;
import io.heaptape.cli.Subcommand;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Shell;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.internal.files.UserCache;
import io.heaptape.internal.windows.Win32;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "layer",
        description =
                "Prints the variables that turn Heaptape's Vulkan layer on where record cannot go in front, or exports the layer.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape layer -o game.raw")
public final class LayerCommand extends Subcommand {
    @Option(
            names = {"-o", "--output"},
            paramLabel = "FILE",
            description = "The file that the layer is to write, for import to read.")
    private @Nullable Path output;

    @Option(
            names = "--export",
            paramLabel = "FOLDER",
            description = "Write the layer into a folder, for a machine that has no Java.")
    private @Nullable Path export;

    @Option(
            names = "--platform",
            paramLabel = "P",
            description =
                    "With --export: linux-x64, linux-x86, linux-arm64, windows-x64 or windows-x86. Default: this machine's.")
    private @Nullable String platform;

    @Override
    public Integer call() {
        if (export != null && output == null) {
            LayerExport.write(export, platform == null ? null : platformOf(platform));
            main.say("wrote " + Words.printable(export.toString()));
            return Main.FINE;
        } else if (output == null || export != null || platform != null) {
            throw new HeaptapeException("layer", "give --output FILE, or else --export FOLDER and any --platform");
        }
        Path file = output.toAbsolutePath();
        Map<String, String> variables = LayerBuild.get(System.getenv()).variables(System.getenv());
        if (Win32.IS_WINDOWS) {
            printForCommandPrompt(file, variables);
        } else {
            printForShell(file, variables);
        }
        if (!Files.isDirectory(FilePaths.folderOf(file))) {
            main.say("warning: "
                    + Words.printable(FilePaths.folderOf(file) + " is no folder yet, and the layer makes none"));
        }
        return Main.FINE;
    }

    private static LayerPlatform platformOf(String name) {
        return new Fields("--platform", 0)
                .checked(() -> Words.choose("platform", name, List.of(LayerPlatform.values()), Words::of));
    }

    private void printForCommandPrompt(Path file, Map<String, String> variables) {
        variables.put("HEAPTAPE_LAYER_FILE", file.toString());
        variables.forEach((name, value) -> main.print("set \"" + name + "=" + value + "\"\n"));
        if (!UserCache.isPlain(file.toString())) {
            main.say("warning: the file's path is not ASCII, so a batch file needs \"chcp 65001\" before these lines");
        }
    }

    private void printForShell(Path file, Map<String, String> variables) {
        variables.forEach((name, value) -> main.print(name + "=" + Shell.word(value) + " "));
        // A shell leaves the quotes in the words of $(...), so only a value that needs none works everywhere.
        main.print("HEAPTAPE_LAYER_FILE="
                + (isOneWord(file.toString()) ? file.toString() : "file://" + encoded(file.toString())) + "\n");
        if (!variables.values().stream().allMatch(LayerCommand::isOneWord)) {
            main.say(
                    "warning: the layer's folder needs quotes, which env $(...) ignores; use eval, or move it with XDG_CACHE_HOME");
        }
    }

    private static boolean isOneWord(String text) {
        return Shell.word(text).equals(text);
    }

    private static String encoded(String path) {
        return URLEncoder.encode(path, StandardCharsets.UTF_8)
                .replace("%2F", "/")
                .replace("+", "%20")
                .replace("*", "%2A");
    }
}
