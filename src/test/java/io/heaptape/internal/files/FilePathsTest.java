package io.heaptape.internal.files;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heaptape.HeaptapeException;
import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class FilePathsTest {
    @Test
    void aFolderThatFailsWhileItIsListedIsNamed() {
        DirectoryStream<Path> failing = new DirectoryStream<>() {
            @Override
            public Iterator<Path> iterator() {
                return Stream.<Path>generate(() -> {
                            throw new DirectoryIteratorException(new IOException("Stale file handle"));
                        })
                        .iterator();
            }

            @Override
            public void close() {}
        };
        assertThatThrownBy(() -> FilePaths.below(Path.of("gpus"), 1, folder -> failing))
                .isInstanceOf(HeaptapeException.class)
                .hasMessageContainingAll("gpus", "tale file handle");
    }
}
