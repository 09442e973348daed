package io.heaptape.internal.process;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** Drains a program's standard error, and keeps the end of it. */
final class ErrorTail {
    private static final int KEPT = 1 << 14;
    private static final int LINES = 5;
    private static final int LINE_LENGTH = 300;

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
                    tail.append(chars, 0, count).delete(0, Math.max(0, tail.length() - KEPT));
                }
                echo.accept(new String(chars, 0, count));
            }
        } catch (IOException e) {
            // The stream of a process that has ended may be closed under its reader. What came before is kept.
        }
    }

    /** The last lines of a program that has ended, as one. A sanitizer's summary stands for all of its report. */
    String last() {
        try {
            thread.join(1000);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        List<String> lines;
        synchronized (tail) {
            lines = tail.toString()
                    .lines()
                    .map(String::strip)
                    .filter(line -> !line.isEmpty())
                    .toList();
        }
        List<String> summaries = lines.stream()
                .filter(line -> line.startsWith("SUMMARY: ") || line.contains(": runtime error: "))
                .toList();
        List<String> telling = summaries.isEmpty() ? lines : summaries;
        return telling.stream()
                .skip(Math.max(0, telling.size() - LINES))
                .map(line -> line.length() <= LINE_LENGTH ? line : "..." + line.substring(line.length() - LINE_LENGTH))
                .collect(Collectors.joining(" | "));
    }
}
