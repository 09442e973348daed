package io.heaptape.capture;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ProgramsTest {
    @TempDir
    Path folder;

    private List<String> resolve(String endings, String program) {
        return new Programs(
                        Map.of("PATH", folder.resolve("none") + File.pathSeparator + folder, "PATHEXT", endings)::get)
                .resolve(List.of(program, "run"));
    }

    @Test
    void aProgramIsFoundWithTheFirstEndingThatItHas() throws IOException {
        for (String name : List.of("gradlew", "gradlew.bat", "gradlew.cmd")) {
            Files.createFile(folder.resolve(name));
        }
        String batch = folder.resolve("gradlew.bat").toString();
        assertThat(resolve(".COM;.EXE;.BAT;.CMD", "gradlew")).containsExactly(batch, "run");
        assertThat(resolve(".BAT", folder.resolve("gradlew").toString())).containsExactly(batch, "run");
        assertThat(resolve(".BAT;.CMD", "gradlew.cmd")).containsExactly("gradlew.cmd", "run");
        assertThat(resolve(".BAT", "other")).containsExactly("other", "run");
        assertThat(resolve("", "gradlew")).containsExactly("gradlew", "run");
    }
}
