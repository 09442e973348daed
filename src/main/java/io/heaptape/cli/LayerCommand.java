package io.heaptape.cli;

import io.heaptape.capture.live.LayerBuild;
import io.heaptape.internal.FilePaths;
import io.heaptape.internal.Shell;
import io.heaptape.internal.Words;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "layer",
        description =
                "Builds Heaptape's Vulkan layer, and prints the variables that turn it on where record cannot go in front.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape layer -o game.raw")
final class LayerCommand extends Subcommand {
    @Option(
            names = {"-o", "--output"},
            required = true,
            paramLabel = "FILE",
            description = "The file that the layer is to write, for import to read.")
    private Path output;

    @Override
    public Integer call() {
        Path file = output.toAbsolutePath();
        String manifests = LayerBuild.get(System.getenv()).manifests();
        // A shell splits the words of $(...) and leaves their quotes in, so only a value that needs none works
        // everywhere.
        String name = isOneWord(file.toString()) ? file.toString() : "file://" + encoded(file.toString());
        main.print("VK_ADD_LAYER_PATH=" + Shell.word(manifests) + " VK_INSTANCE_LAYERS=" + LayerBuild.NAME
                + " HEAPTAPE_LAYER_FILE=" + name + "\n");
        if (!isOneWord(manifests)) {
            main.say(
                    "warning: the layer's folder needs quotes, which env $(...) ignores; use eval, or move it with XDG_CACHE_HOME");
        }
        if (!Files.isDirectory(FilePaths.folderOf(file))) {
            main.say("warning: "
                    + Words.printable(FilePaths.folderOf(file) + " is no folder yet, and the layer makes none"));
        }
        return Main.FINE;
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
