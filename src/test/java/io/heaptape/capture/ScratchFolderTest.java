package io.heaptape.capture;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ScratchFolderTest {
    @Test
    void anEmptyOneIsRemovedUnlessItMayJustBeBeingMade(@TempDir Path folder) throws IOException {
        Path old = Files.createDirectory(folder.resolve(".heaptape-scratch-1-old"));
        Path young = Files.createDirectory(folder.resolve(".heaptape-scratch-1-young"));
        assertThat(old.toFile().setLastModified(1)).isTrue();
        new ScratchFolder(folder).close();
        assertThat(folder.toFile().listFiles()).containsExactly(young.toFile());
    }
}
