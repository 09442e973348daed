package io.heaptape.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.testing.Cli;
import io.heaptape.testing.Needs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A command's status is its verdict, whatever becomes of what it prints. */
class LostOutputTest {
    private static final String VIOLATION =
            "replay docs/examples/upper.jsonl --allocator vma:linear=true,max-blocks=1,block=1MiB --device gtx1060";

    private static Cli run(String arguments, String output) {
        Needs.skipUnless(Files.exists(Path.of("/dev/full")), "there is no /dev/full");
        return Cli.process(
                Path.of(""),
                Map.of(),
                Stream.concat(
                                Stream.of("bash", "-o", "pipefail", "-c", "\"$@\" " + arguments + " " + output, "bash"),
                                Cli.javaCommand(Main.class.getName()).stream())
                        .toList());
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = ';',
            value = {VIOLATION + ";1", "replay traces/vkcube.tape;0", "dump traces/warzone2100-skirmish.tape;0"})
    void aReaderThatLeavesChangesNothing(String arguments, int status) {
        assertThat(run(arguments, "| true").expect(status).err()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = ';',
            value = {VIOLATION + ";1", "replay traces/vkcube.tape;2", "--help;2"})
    void aFullDiskIsToldOfAndHidesNoFinding(String arguments, int status) {
        assertThat(run(arguments, "> /dev/full").expect(status).err())
                .startsWith("heaptape: cannot write standard output: ");
    }

    @Test
    void verifyGoesOnToTheCaseThatFails(@TempDir Path folder) throws IOException {
        for (String name : new String[] {"a.csv", "b.csv"}) {
            Files.writeString(folder.resolve(name), "id,lower,upper,size\nx,0,2,4096\n");
        }
        Path suite = Files.writeString(
                folder.resolve("suite.toml"), "[[case]]\ntraces = [\"*.csv\"]\nallocators = [\"tlsf\"]\n");
        Cli.run("approve", suite).expect(0);
        Files.writeString(folder.resolve("b.csv"), "id,lower,upper,size\nx,0,2,8192\n");
        run("verify '" + suite + "'", "| true").expect(1);
    }
}
