package io.heaptape.capture.live;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** The layer's shared library, for one platform. */
final class LayerLibrary {
    final byte[] bytes;
    final boolean forWindows;
    final boolean is32Bit;

    LayerLibrary(byte[] bytes, boolean forWindows, boolean is32Bit) {
        this.bytes = bytes;
        this.forWindows = forWindows;
        this.is32Bit = is32Bit;
    }

    static String fileName(boolean forWindows) {
        return forWindows ? "heaptape_layer.dll" : "libheaptape_layer.so";
    }

    /** A file of the layer's in the jar. */
    static Optional<byte[]> resource(String name) {
        try (InputStream in = LayerLibrary.class.getResourceAsStream("/io/heaptape/c/layer/" + name)) {
            return in == null ? Optional.empty() : Optional.of(in.readAllBytes());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /**
     * Writes the library into a folder, and a manifest into each of the given subfolders. An empty name means the
     * folder itself.
     */
    void write(Path folder, List<String> manifestFolders) throws IOException {
        Files.write(Files.createDirectories(folder).resolve(fileName(forWindows)), bytes);
        for (String within : manifestFolders) {
            String path = (within.isEmpty() ? "./" : "../".repeat(within.split("/", -1).length)) + fileName(forWindows);
            String manifest = new String(resource("manifest.json").orElseThrow(), UTF_8)
                    // The loader on Windows takes a path with no backslash for a bare name.
                    .replace("LIBRARY", forWindows ? path.replace("/", "\\\\") : path)
                    .replace("BITS", is32Bit ? "32" : "64");
            Files.writeString(Files.createDirectories(folder.resolve(within)).resolve("heaptape.json"), manifest);
        }
    }
}
