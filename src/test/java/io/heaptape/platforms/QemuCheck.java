package io.heaptape.platforms;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.capture.live.LayerBuild;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Native;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Linux on other processors, under qemu, with the systems that {@code tools/test arm64} has unpacked. */
class QemuCheck {
    @TempDir
    Path folder;

    private static Path system(String name) {
        return Path.of("target", name).toAbsolutePath();
    }

    @Test
    void theGoldenFilesHoldOnArm64() {
        Path java = system("arm64").resolve("usr/lib/jvm/java-17-openjdk-arm64/bin/java");
        Cli.process(
                        Path.of(""),
                        Map.of(),
                        List.of(
                                "qemu-aarch64-static",
                                "-L",
                                system("arm64").toString(),
                                java.toString(),
                                "-jar",
                                Wine.JAR.toString(),
                                "verify"))
                .expect(0);
    }

    @ParameterizedTest
    @CsvSource({"linux-arm64,arm64,aarch64,aarch64-linux-gnu", "linux-x86,i386,i386,i686-linux-gnu"})
    void theExportedLayerRecordsAProgramOnLavapipe(String platform, String name, String emulator, String compiler)
            throws IOException {
        Path root = system(name);
        Path headers = Files.createDirectory(folder.resolve("include"));
        for (String each : List.of("vulkan", "vk_video")) {
            Files.createSymbolicLink(headers.resolve(each), Path.of("/usr/include", each));
        }
        Path loader = FilePaths.matching(root, "usr/lib/*/libvulkan.so.1", "").get(0);
        Path program = Native.build(
                compiler + "-gcc",
                Path.of("src/test/c/levels.c"),
                folder.resolve("levels"),
                List.of("-isystem", headers.toString(), loader.toString()));
        Cli.java(folder, "-jar", Wine.JAR, "layer", "--export", "layer", "--platform", platform)
                .expect(0);
        // Under qemu a 32-bit loader cannot list a folder, so it is given the manifests themselves.
        Cli.process(
                        folder,
                        Map.of(
                                "VK_ICD_FILENAMES",
                                FilePaths.matching(root, "usr/share/vulkan/icd.d/lvp_icd*.json", "")
                                        .get(0)
                                        .toString(),
                                "VK_ADD_LAYER_PATH",
                                folder.resolve("layer/heaptape.json").toString(),
                                "VK_INSTANCE_LAYERS",
                                LayerBuild.NAME,
                                "HEAPTAPE_LAYER_FILE",
                                "t.raw"),
                        List.of("qemu-" + emulator + "-static", "-L", root.toString(), program.toString(), "leak"))
                .expect(0);
        assertThat(Cli.run("explain", folder.resolve("t.raw"), "--json")
                        .expect(0)
                        .json()
                        .objects("growing"))
                .extracting(each -> each.number("count") + " x " + each.text("name"))
                .containsExactly("30 x texture of many sizes");
    }
}
