package io.heaptape.trace;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.testing.Cli;
import io.heaptape.trace.tape.TapeWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReadAheadTest {
    @TempDir
    Path folder;

    private Path longTape() throws IOException {
        Path tape = folder.resolve("long.tape");
        try (OutputStream out = Files.newOutputStream(tape)) {
            TapeWriter writer = new TapeWriter("long", out, Header.EMPTY);
            for (int i = 0; i < 100_000; i++) {
                writer.write(new Event.Note(Op.MARK, "m" + i), i % 7, 3L * i);
            }
            writer.finish(Ending.PLAIN);
        }
        return tape;
    }

    @Test
    void aLongTraceKeepsItsOrderThreadsAndTimes() throws IOException {
        Path tape = longTape();
        Path run = folder.resolve("run.tape");
        Cli.run("replay", tape, "--record", run).expect(0);
        assertThat(Cli.run("dump", run)
                        .out()
                        .lines()
                        .skip(1)
                        .toList()
                        .equals(Cli.run("dump", tape).out().lines().toList()))
                .isTrue();
    }

    @Test
    void damageFarIntoATraceIsStillOneLine() throws IOException {
        Path tape = longTape();
        byte[] bytes = Files.readAllBytes(tape);
        bytes[bytes.length - 100] ^= 1;
        Files.write(tape, bytes);
        assertThat(Cli.run("replay", tape).refusal()).contains("long.tape, byte", "does not match its checksum");
    }
}
