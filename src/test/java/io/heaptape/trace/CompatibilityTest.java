package io.heaptape.trace;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.importer.Traces;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.testing.Cli;
import io.heaptape.testing.RawTape;
import io.heaptape.testing.Runs;
import io.heaptape.trace.proto.Wire;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The files in format-1 and second-release are as a user stored them, and are never written again. */
class CompatibilityTest {
    private static final Path STORED = Path.of("src/test/resources/format-1");

    @TempDir
    Path folder;

    @Test
    void aStoredTapeAndItsJsonLinesOpenWhole() {
        for (String name : List.of("every-op.tape", "every-op.jsonl")) {
            try (Trace trace = Traces.open(STORED.resolve(name))) {
                assertThat(trace.header()).isEqualTo(TapeTest.HEADER);
                assertThat(Runs.events(trace)).isEqualTo(TapeTest.EVENTS);
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"format-1,suite.toml,4", "format-1,strategies/suite.toml,8", "second-release,suite.toml,3"})
    void aStoredSuiteStillPasses(String release, String suite, int cases) throws IOException {
        Path stored = STORED.resolveSibling(release);
        for (Path file : FilePaths.matching(stored, "**", "")) {
            Path copy = folder.resolve(stored.relativize(file).toString());
            Files.createDirectories(copy.getParent());
            Files.copy(file, copy);
        }
        assertThat(Cli.run("verify", folder.resolve(suite)).expect(0).out()).endsWith(cases + " passed, 0 failed\n");
    }

    @Test
    void whatANewerWriterAddsIsSkipped() throws IOException {
        byte[] field99 = {(byte) 0x98, 0x06, 1};
        ByteArrayOutputStream chunk = new ByteArrayOutputStream();
        Wire.Chunk.newBuilder()
                .addAllOps(List.of(Wire.Op.OP_MARK_VALUE, 77, Wire.Op.OP_FRAME_VALUE))
                .addTexts("known")
                .build()
                .writeTo(chunk);
        chunk.write(field99);
        Path tape = Files.write(
                folder.resolve("newer.tape"),
                new RawTape()
                        .frame('H', field99)
                        .frame('X', new byte[] {1, 2, 3})
                        .frame('C', chunk.toByteArray())
                        .frame('E', Wire.End.newBuilder().setEvents(3).build().toByteArray())
                        .bytes());
        assertThat(Runs.events(tape)).containsExactly(new Event.Note(Op.MARK, "known"), new Event.Frame());
        assertThat(Cli.run("replay", tape).expect(0).err())
                .contains("skipped 1 event that only a newer Heaptape knows");
    }
}
