package io.heaptape.device;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.FilePaths;
import io.heaptape.internal.Json;
import io.heaptape.internal.TextInput;
import java.nio.file.Path;
import java.util.List;

/** Reads profiles from files. */
public final class DeviceFiles {
    private DeviceFiles() {}

    /**
     * Reads a device file.
     *
     * @throws HeaptapeException if it cannot be read, with the line and cause
     */
    public static DeviceProfile read(Path file) {
        return DeviceJson.read(Json.parse(TextInput.read(file), file.toString(), 1), FilePaths.stem(file));
    }

    /** The device files in a folder and below it, by name. There is at least one. */
    public static List<Path> in(Path folder) {
        List<Path> files = FilePaths.below(folder, Integer.MAX_VALUE).stream()
                .filter(file -> FilePaths.name(file).matches("(?is).*\\.(json|txt)(\\.gz)?"))
                .toList();
        if (files.isEmpty()) {
            throw new HeaptapeException(folder.toString(), "has no .json or .txt files");
        }
        return files;
    }
}
