package io.heaptape;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.cli.Main;
import io.heaptape.internal.TextInput;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.testing.Cli;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds the manual to the product. */
class DocsTest {
    private static final String IMPORTS = Stream.of(
                    "io.heaptape.allocator",
                    "io.heaptape.device",
                    "io.heaptape.golden",
                    "io.heaptape.record",
                    "io.heaptape.replay",
                    "io.heaptape.stress",
                    "example.allocator",
                    "java.util",
                    "java.nio.file",
                    "java.util.stream",
                    "org.junit.jupiter.api")
            .map(name -> "import " + name + ".*;")
            .collect(Collectors.joining("", "import static org.junit.jupiter.api.Assertions.*;", ""));

    @TempDir
    Path folder;

    private static List<Path> pages() {
        return Stream.concat(
                        Stream.of(Path.of("README.md")), FilePaths.matching(Path.of("docs"), "*/*.md", "").stream())
                .toList();
    }

    private static Stream<MatchResult> find(String regex, Path page) {
        return Pattern.compile(regex).matcher(TextInput.read(page)).results();
    }

    static Stream<String> snippets() {
        return pages().stream()
                .flatMap(page -> find("(?s)```java\n(.*?)```", page))
                .map(match -> match.group(1));
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("snippets")
    void aJavaSnippetCompiles(String snippet) throws IOException {
        String members = snippet.startsWith("@") ? snippet : "void run(Device device) {" + snippet + "}";
        Path source = Files.writeString(folder.resolve("Snippet.java"), IMPORTS + "class Snippet {" + members + "}");
        ByteArrayOutputStream errors = new ByteArrayOutputStream();
        int status = ToolProvider.getSystemJavaCompiler()
                .run(
                        null,
                        errors,
                        errors,
                        "-proc:none",
                        "-cp",
                        System.getProperty("java.class.path"),
                        source.toString());
        assertThat(status).as(errors.toString(StandardCharsets.UTF_8)).isZero();
    }

    @ParameterizedTest
    @MethodSource("pages")
    void everyLinkLeadsSomewhere(Path page) {
        assertThat(find("(?<![&\\[=])]\\((?!http)([^)#]*)#?([^)]*)\\)", page)).allSatisfy(link -> {
            Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
            assertThat(target).exists();
            if (!link.group(2).isEmpty()) {
                assertThat(find("(?m)^#+ (.*)", target)
                                .map(head -> head.group(1)
                                        .toLowerCase(Locale.ROOT)
                                        .replaceAll("[^\\w -]", "")
                                        .replace(' ', '-')))
                        .contains(link.group(2));
            }
        });
    }

    /** The page's commands run in order in one folder, and each that is followed by output must print that. */
    @Test
    void theWalkthroughShowsWhatItsCommandsPrint() throws IOException {
        Path page = Path.of("docs/how-to/walkthrough.md");
        Files.copy(Path.of("traces/supertuxkart-lighthouse.tape"), folder.resolve("game.tape"));
        OutputFile.write(
                folder.resolve("golden/suite.toml"),
                find("(?s)```toml\n(\\[\\[case.*?)```", page)
                        .findFirst()
                        .orElseThrow()
                        .group(1));
        List<MatchResult> steps =
                find("(?s)```console\n\\$ heaptape ([^\n]*)\n(.*?)```", page).toList();
        assertThat(steps).isNotEmpty();
        for (MatchResult step : steps) {
            Object[] words = (Main.class.getName() + " " + step.group(1)).split(" ", -1);
            assertThat(Cli.java(folder, words).out().replace('\\', '/')).isEqualTo(step.group(2));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"README.md", "docs/how-to/explain.md"})
    void aCommandOnOurTracesPrintsWhatIsShown(String page) {
        assertThat(find("(?s)```sh\ntools/heaptape ([^\n]*)\n```\n\n```text\n(.*?)```", Path.of(page)))
                .isNotEmpty()
                .allSatisfy(step -> assertThat(Cli.run((Object[]) step.group(1).split(" ", -1))
                                .out()
                                .replace('\\', '/'))
                        .contains(step.group(2)));
    }
}
