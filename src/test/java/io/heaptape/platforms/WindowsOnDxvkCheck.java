package io.heaptape.platforms;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.internal.Fields;
import io.heaptape.replay.measure.DividedBuffers;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Needs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A Direct3D program as Proton runs it: DXVK makes Vulkan calls, which Wine hands to Linux's loader and so to that layer. */
class WindowsOnDxvkCheck {
    @TempDir
    Path folder;

    @Test
    void itsTexturesAreSeenInsideDxvksBuffers() throws IOException {
        Path dxvk = Wine.HOME.resolve("dxvk/usr/lib/dxvk/wine64");
        Needs.skipUnless(Files.isDirectory(dxvk), "Debian's DXVK could not be fetched");
        for (String library : List.of("d3d11.dll", "dxgi.dll")) {
            Files.copy(dxvk.resolve(library + ".so"), folder.resolve(library));
        }
        Wine.build("src/test/c/windows/direct3d.c", folder.resolve("game.exe"), "-ld3d11");
        // A prefix that is running keeps the display that it started with.
        Map<String, String> environment = Map.of(
                "WINEPREFIX", folder.resolve("prefix").toString(),
                "WINEDEBUG", "-all",
                "WINEDLLOVERRIDES", "d3d11,dxgi=n;mscoree=;mshtml=;winedbg.exe=d;winemenubuilder.exe=d");
        String record = Wine.script(Cli.javaCommand(
                "-jar", Wine.JAR, "record", "--device", "radv:vangogh", "-o", "t.tape", "--", "wine", "game.exe"));
        Cli.process(
                        folder,
                        environment,
                        Wine.withDisplay("wineboot -i && " + record
                                + "; status=$?; wineserver -k; wineserver -w; rm -r prefix; exit $status"))
                .expect(0);
        Fields answer = Cli.run("explain", folder.resolve("t.tape"), "--at", "end", "--json")
                .expect(0)
                .json();
        assertThat(answer.objects("groups"))
                .extracting(group -> group.number("count") + " x " + group.text("name"))
                .contains("40 x texture 512x512 R8G8B8A8_UNORM")
                .anyMatch(group -> group.endsWith(DividedBuffers.UNSEEN));
    }
}
