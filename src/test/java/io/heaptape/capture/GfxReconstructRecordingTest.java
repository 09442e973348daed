package io.heaptape.capture;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GfxReconstructRecordingTest {
    @TempDir
    Path folder;

    @Test
    void aCaptureThatWasWrittenOverIsNamed() throws IOException {
        Files.writeString(
                folder.resolve("layer.log"),
                "[gfxrecon] INFO - Recording graphics API capture to a.gfxr\n".repeat(2)
                        + "[gfxrecon] ERROR - no space\n");
        Files.createFile(folder.resolve("a.gfxr"));
        assertThat(GfxReconstructRecording.faults(folder))
                .satisfiesExactly(
                        error -> assertThat(error).endsWith("no space"),
                        loss -> assertThat(loss).startsWith("GFXReconstruct wrote over 1 of its 2 captures"));
        Files.createFile(folder.resolve("b.gfxr"));
        assertThat(GfxReconstructRecording.faults(folder)).hasSize(1);
    }
}
