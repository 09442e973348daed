package io.heaptape.report.html;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.testing.Cli;
import io.heaptape.testing.Needs;
import java.io.IOException;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Opens pages in Chromium, at a laptop's width. */
final class Browser {
    private static final Path CHROMIUM = Path.of("/usr/bin/chromium");

    private Browser() {}

    /** Opens the page, and returns the lines that an expression of JavaScript then gives. */
    static List<String> ask(Path original, String expression, String... flags) throws IOException {
        Needs.installed(Files.exists(CHROMIUM), "Chromium");
        String html = Files.readString(original);
        Path folder = original.getParent();
        Path page = folder.resolve("asked.html");
        Files.writeString(
                page,
                html.replace("<body>", "<body><script>const errors = []; onerror = (e) => errors.push(e);</script>")
                        .replace(
                                "</body>",
                                "<script>(async () => { await 0; let answer; try { answer = await " + expression
                                        + "; } catch (e) { answer = [e.stack]; } document.body.dataset.answer = encodeURIComponent([...errors, ...answer].join('\\n')); })();</script></body>"));
        Cli run = Cli.process(
                        folder,
                        Map.of(),
                        Stream.concat(
                                        Stream.of(
                                                CHROMIUM.toString(),
                                                "--headless",
                                                "--no-sandbox",
                                                "--disable-gpu",
                                                "--disable-background-networking",
                                                "--disable-component-update",
                                                "--no-first-run",
                                                "--user-data-dir=" + folder.resolve("profile"),
                                                "--window-size=1366,768",
                                                "--dump-dom",
                                                page.toUri().toString()),
                                        Stream.of(flags))
                                .toList())
                .expect(0);
        Matcher answer = Pattern.compile("<body data-answer=\"([^\"]*)\"").matcher(run.out());
        assertThat(answer.find()).as("the page's scripts ran").isTrue();
        return URLDecoder.decode(answer.group(1), StandardCharsets.UTF_8)
                .lines()
                .toList();
    }
}
