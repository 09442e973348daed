package io.heaptape.internal.process;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Drains a program's standard error, and keeps its start and its end. */
final class ErrorTail {
    private static final int KEPT = 1 << 14;
    private static final int LINES = 5;
    private static final int LINE_LENGTH = 300;

    private static final Pattern SOURCE_LINE =
            Pattern.compile("([\\w+-]+\\.(?:c|cc|cpp|cxx|h|hh|hpp|inl|rs|zig|go|py|java))(?::|\"?, line |\\()(\\d+)");

    private final StringBuilder head = new StringBuilder();
    private final StringBuilder tail = new StringBuilder();
    private final Thread thread;

    /** Whatever comes is also given to {@code echo}. */
    ErrorTail(InputStream stream, Consumer<String> echo) {
        thread = new Thread(() -> drain(stream, echo), "heaptape-exec-stderr");
        thread.setDaemon(true);
        thread.start();
    }

    private void drain(InputStream stream, Consumer<String> echo) {
        char[] chars = new char[KEPT];
        try (Reader in = new InputStreamReader(stream, UTF_8)) {
            for (int count = in.read(chars); count >= 0; count = in.read(chars)) {
                synchronized (tail) {
                    head.append(chars, 0, Math.min(count, KEPT - head.length()));
                    tail.append(chars, 0, count).delete(0, Math.max(0, tail.length() - KEPT));
                }
                echo.accept(new String(chars, 0, count));
            }
        } catch (IOException e) {
            // The stream of a process that has ended may be closed under its reader. What came before is kept.
        }
    }

    /** The first lines of a program that has ended, as one, if it wrote more than {@link #last} has room for. */
    String first() {
        List<String> lines = lines(head);
        return join(lines.subList(0, Math.max(0, Math.min(LINES, lines.size() - LINES))));
    }

    /** The last lines of a program that has ended, as one. */
    String last() {
        return join(telling());
    }

    /** The last file and line that those name, as an assertion or a panic does. */
    Optional<String> sourceLine() {
        return SOURCE_LINE
                .matcher(last())
                .results()
                .reduce((a, b) -> b)
                .map(found -> found.group(1) + ":" + found.group(2));
    }

    /**
     * The last lines worth showing. A sanitizer's summary replaces its whole report, and the first two lines of a Rust
     * panic replace its backtrace.
     */
    private List<String> telling() {
        List<String> lines = lines(tail);
        List<String> summaries = IntStream.range(0, lines.size())
                .filter(i -> lines.get(i).startsWith("SUMMARY: ")
                        || lines.get(i).contains(": runtime error: ")
                        || isPanic(lines.get(i))
                        || (i > 0 && isPanic(lines.get(i - 1))))
                .mapToObj(lines::get)
                .toList();
        List<String> telling = summaries.isEmpty() ? lines : summaries;
        return telling.subList(Math.max(0, telling.size() - LINES), telling.size());
    }

    private static boolean isPanic(String line) {
        return line.startsWith("thread '") && line.contains(" panicked at ");
    }

    private List<String> lines(StringBuilder text) {
        try {
            thread.join(1000);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        synchronized (tail) {
            return text.toString()
                    .lines()
                    .map(String::strip)
                    .filter(line -> !line.isEmpty())
                    .toList();
        }
    }

    private static String join(List<String> lines) {
        return lines.stream()
                .map(line -> line.length() <= LINE_LENGTH ? line : "..." + line.substring(line.length() - LINE_LENGTH))
                .collect(Collectors.joining(" | "));
    }
}
