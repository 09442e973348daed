package io.heaptape.fuzz;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import io.heaptape.internal.files.FilePaths;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs the inputs that fuzzing starts from, among which are those that it once failed on. */
class CorpusTest {
    static List<Path> inputs() {
        return FilePaths.matching(Path.of("src/test/resources/fuzz"), "*/*", "");
    }

    @ParameterizedTest
    @MethodSource("inputs")
    void anInputIsReadOrRefused(Path input, @TempDir Path folder) {
        Target target = Target.valueOf(FilePaths.name(input.getParent()).toUpperCase(Locale.ROOT));
        assertThatCode(() -> target.run(Files.readAllBytes(input), folder)).doesNotThrowAnyException();
        assertThat(folder.resolve("started"))
                .as("the mark of a command that was run")
                .doesNotExist();
    }
}
