package io.heaptape.capture.live;

import io.heaptape.internal.Words;
import io.heaptape.internal.windows.Win32;
import java.util.List;
import java.util.Optional;

/** A system and processor that the layer is made for. */
public enum LayerPlatform {
    LINUX_X64,
    LINUX_X86,
    LINUX_ARM64,
    WINDOWS_X64,
    WINDOWS_X86;

    /** Those whose programs this machine runs, its own first. There is none where the layer has to be compiled. */
    static List<LayerPlatform> here() {
        String arch = System.getProperty("os.arch", "");
        if (Win32.IS_WINDOWS) {
            return List.of(WINDOWS_X64, WINDOWS_X86);
        } else if (!System.getProperty("os.name", "").equals("Linux")) {
            return List.of();
        }
        return arch.matches("amd64|x86_64")
                ? List.of(LINUX_X64, LINUX_X86)
                : arch.equals("aarch64") ? List.of(LINUX_ARM64) : List.of();
    }

    boolean isWindows() {
        return name().startsWith("WINDOWS");
    }

    /** The library that {@code tools/package} has put into the jar. */
    Optional<LayerLibrary> prebuilt() {
        return LayerLibrary.resource("prebuilt/" + Words.of(this) + "/" + LayerLibrary.fileName(isWindows()))
                .map(bytes -> new LayerLibrary(bytes, isWindows(), name().endsWith("X86")));
    }
}
