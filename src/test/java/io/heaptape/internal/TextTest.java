package io.heaptape.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heaptape.internal.files.FilePaths;
import io.heaptape.internal.files.OutputFile;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TextTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({
        "64MiB,67108864",
        "64 mib,67108864",
        "64MB,67108864",
        "64m,67108864",
        "0x4000000,67108864",
        "67108864,67108864",
        "1.5KiB,1536",
        "12 B,12",
        "9223372036854775807,9223372036854775807"
    })
    void readsSizes(String text, long bytes) {
        assertThat(Sizes.parse(text)).isEqualTo(bytes);
        assertThat(Sizes.parse(Sizes.exact(bytes))).isEqualTo(bytes);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "-1", "1.5", "64XB", "1,024", "9223372036854775808", "8388608TiB", "0x"})
    void refusesWhatIsNoSize(String text) {
        assertThatThrownBy(() -> Sizes.parse(text))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining('"' + text + '"');
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
    void decodesEveryEncodingAndLineEndAcrossBufferBoundaries(String charset) throws IOException {
        String text = "{café \uD83D\uDE00\n\n".repeat(20_000);
        for (String mark : List.of("", "\ufeff")) {
            for (String end : List.of("\n", "\r\n", "\r")) {
                Path file = Files.write(
                        folder.resolve("text"), (mark + text.replace("\n", end)).getBytes(Charset.forName(charset)));
                assertThat(TextInput.read(file).equals(text))
                        .as("mark %d, line end of %d", mark.length(), end.length())
                        .isTrue();
            }
        }
    }

    @Test
    void namesTheLineThatIsNotUtf8() throws IOException {
        Path file = Files.write(folder.resolve("latin"), "one\ntwo\ncafé\n".getBytes(StandardCharsets.ISO_8859_1));
        assertThatThrownBy(() -> TextInput.read(file))
                .hasMessage(file + ":3: is not UTF-8 text; if it is text, save it as UTF-8");
    }

    @Test
    void textCannotSteerATerminalOrBreakALine() {
        assertThat(Words.quote("a\u001b[2J\nb")).isEqualTo("\"a\\u001b[2J\\u000ab\"");
    }

    @Test
    void anOutputFileThatIsNotCommittedLeavesTheOldOneAndNothingElse() throws IOException {
        Path target = Files.writeString(folder.resolve("out"), "old");
        try (OutputFile file = OutputFile.create(target)) {
            file.stream().write(new byte[100_000]);
        }
        assertThat(target).hasContent("old");
        assertThat(folder.toFile().list()).containsExactly("out");
    }

    @Test
    void patternsMatchWithinANameOrAcrossFolders() {
        Stream.of("a.tape", "b[1].tape", "c.txt", "sub/d.tape", "sub/deep/e.tape")
                .forEach(name -> OutputFile.write(folder.resolve(name), ""));
        Function<String, List<String>> names = pattern -> FilePaths.matching(folder, pattern, "").stream()
                .map(FilePaths::name)
                .toList();
        assertThat(names.apply("*.tape")).containsExactly("a.tape", "b[1].tape");
        assertThat(names.apply("b[1].t?pe")).containsExactly("b[1].tape");
        assertThat(names.apply("*/*.tape")).containsExactly("d.tape");
        assertThat(names.apply("sub/**/*.tape")).containsExactly("d.tape", "e.tape");
        assertThat(names.apply("none/*.tape")).isEmpty();
    }
}
