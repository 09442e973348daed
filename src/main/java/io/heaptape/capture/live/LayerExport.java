package io.heaptape.capture.live;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The layer in a folder to copy to a machine that has no Java. */
public final class LayerExport {
    private static final String FOR_LINUX = """
            Start the game with these variables. In Steam, they go before %%command%% in its launch options.

                VK_ADD_LAYER_PATH=/path/to/this/folder VK_INSTANCE_LAYERS=%s HEAPTAPE_LAYER_FILE=/path/to/game.raw
            """;

    private static final String FOR_WINDOWS = """
            Start the game from a Command Prompt that is not an administrator's, after these lines. This folder's path must be ASCII.

                set "VK_ADD_LAYER_PATH=C:\\path\\to\\this\\folder"
                set "VK_INSTANCE_LAYERS=%s"
                set "HEAPTAPE_LAYER_FILE=C:\\path\\to\\game.raw"
            """;

    private static final String AFTERWARDS = """

            If VK_LAYER_PATH is set, or the loader is older than 1.3.211, add this folder to that variable instead.
            Play, and then take game.raw to a machine that has Heaptape:

                heaptape import game.raw -o game.tape
            """;

    private LayerExport() {}

    /** Writes it for a platform, or for null this machine's own. */
    public static void write(Path folder, @Nullable LayerPlatform platform) {
        try {
            LayerLibrary library = libraryFor(platform);
            library.write(folder, List.of(""));
            Files.writeString(
                    folder.resolve("how-to-record.txt"),
                    "Heaptape's Vulkan layer records the memory calls of a " + (library.is32Bit ? 32 : 64)
                            + "-bit program.\n\n"
                            + (library.forWindows ? FOR_WINDOWS : FOR_LINUX).formatted(LayerBuild.NAME) + AFTERWARDS);
        } catch (IOException e) {
            throw new HeaptapeException("cannot write " + folder, e);
        }
    }

    private static LayerLibrary libraryFor(@Nullable LayerPlatform platform) throws IOException {
        Optional<LayerPlatform> own = LayerPlatform.here().stream().findFirst();
        Optional<LayerLibrary> prebuilt =
                Optional.ofNullable(platform).or(() -> own).flatMap(LayerPlatform::prebuilt);
        if (prebuilt.isEmpty() && platform != null && !own.equals(Optional.of(platform))) {
            throw new HeaptapeException(
                    "--platform " + Words.of(platform),
                    "this build has no layer for it; use the jar that tools/package makes");
        }
        return prebuilt.isPresent()
                ? prebuilt.get()
                : LayerBuild.get(System.getenv()).library();
    }
}
