package io.heaptape.allocator.exec;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.internal.TextInput;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Native;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Follows docs/how-to/native.md and docs/how-to/rust.md in an empty folder, with the runnable jar. */
class NativePageIT {
    @TempDir
    Path folder;

    private Cli shell(String script) {
        String path = Path.of(System.getProperty("java.home"), "bin") + File.pathSeparator + System.getenv("PATH");
        return Cli.process(folder, Map.of("PATH", path), List.of("sh", "-ec", script));
    }

    /** Puts the jar in the folder, and returns a page's blocks of code. */
    private List<String> start(String page) throws IOException {
        Files.copy(Path.of(System.getProperty("heaptape.jars") + "-all.jar"), folder.resolve("heaptape.jar"));
        return Pattern.compile("(?s)```\\w+\n(.*?)```")
                .matcher(TextInput.read(Path.of(page)))
                .results()
                .map(block -> block.group(1))
                .toList();
    }

    @Test
    void aRustAllocatorGetsToItsFindings() throws IOException {
        Native.requireRust();
        List<String> blocks = start("docs/how-to/rust.md");
        shell(blocks.get(0)).expect(0);
        Files.writeString(folder.resolve("src/main.rs"), blocks.get(1));
        assertThat(shell(blocks.get(2)).expect(1).out()).contains(blocks.get(3));
    }

    @Test
    void aCppAllocatorGetsASuiteThatAOneLineChangeFails() throws IOException {
        Native.require();
        List<String> blocks = start("docs/how-to/native.md");
        Files.writeString(folder.resolve("bump.cpp"), blocks.get(0));
        shell(blocks.get(1)).expect(0);
        assertThat(folder.resolve("golden/levels/exec_bump.gtx1060.approved.txt"))
                .exists();

        Files.writeString(folder.resolve("bump.cpp"), blocks.get(0).replace("16 << 20", "64 << 20"));
        assertThat(shell("c++ bump.cpp -o bump; java -jar heaptape.jar verify")
                        .expect(1)
                        .out())
                .contains("peakReservedBytes", "java -jar heaptape.jar approve");
        assertThat(shell(blocks.get(2)).expect(1).out())
                .contains("To repeat it, run: java -jar heaptape.jar replay bug.jsonl");
    }
}
