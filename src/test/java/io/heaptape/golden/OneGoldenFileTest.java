package io.heaptape.golden;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heaptape.allocator.Allocators;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.approvaltests.core.Options;
import org.approvaltests.namer.ApprovalNamer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OneGoldenFileTest {
    private static final Path TRACE = Path.of("docs/examples/granularity.jsonl");

    @TempDir
    Path folder;

    private Options inFolder(List<String> reported) {
        return new Options((received, approved) -> reported.add(received))
                .forFile()
                .withNamer(new ApprovalNamer() {
                    @Override
                    public File getApprovedFile(String ending) {
                        return folder.resolve("Mine.test.approved" + ending).toFile();
                    }

                    @Override
                    public File getReceivedFile(String ending) {
                        return folder.resolve("Mine.test.received" + ending).toFile();
                    }
                });
    }

    @Test
    void isNamedAfterTheCallingTest() {
        GoldenTests.verify(TRACE, Allocators.named("tlsf"), "recorded");
    }

    @Test
    void failsUntilItsReceivedFileIsRenamedAndAgainWhenPlacementsChange() throws IOException {
        List<String> reported = new ArrayList<>();
        Path received = folder.resolve("Mine.test.received.txt");
        assertThatThrownBy(() -> GoldenTests.verify(TRACE, Allocators.named("tlsf"), "recorded", inFolder(reported)))
                .isInstanceOf(AssertionError.class)
                .hasMessageContainingAll("no golden file yet", "rename it to Mine.test.approved.txt");
        assertThat(reported).containsExactly(received.toString());
        Files.move(received, folder.resolve("Mine.test.approved.txt"));
        GoldenTests.verify(TRACE, Allocators.named("tlsf"), "recorded", inFolder(reported));
        assertThat(received).doesNotExist();
        assertThatThrownBy(() -> GoldenTests.verify(
                        TRACE, Allocators.named("passthrough").named("tlsf"), "recorded", inFolder(reported)))
                .hasMessageContaining("If the change is intended");
    }
}
