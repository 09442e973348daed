package io.heaptape.cli;

import io.heaptape.capture.live.LayerBuild;
import io.heaptape.internal.Shell;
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
        main.print("VK_ADD_LAYER_PATH="
                + Shell.word(LayerBuild.get(System.getenv()).manifests().toString()) + " VK_INSTANCE_LAYERS="
                + LayerBuild.NAME + " HEAPTAPE_LAYER_FILE="
                + Shell.word(output.toAbsolutePath().toString()) + "\n");
        return Main.FINE;
    }
}
