package io.heaptape.internal.process;

import io.heaptape.internal.Words;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A program and its arguments.
 *
 * @param folder where it runs, and what the program's path is relative to
 */
public record Launch(List<String> words, Path folder) {

    /**
     * Splits a command at spaces. Either sort of quote keeps them, and a backslash is an ordinary character.
     *
     * @throws IllegalArgumentException if there is no word, or a quote is left open
     */
    public static Launch parse(String command, Path folder) {
        List<String> words = new ArrayList<>();
        StringBuilder word = null;
        char quote = 0;
        for (char c : (command + " ").toCharArray()) {
            if (quote == 0 && Character.isWhitespace(c)) {
                if (word != null) {
                    words.add(word.toString());
                }
                word = null;
                continue;
            }
            word = word == null ? new StringBuilder() : word;
            if (quote == 0 ? c == '"' || c == '\'' : c == quote) {
                quote = quote == 0 ? c : 0;
            } else {
                word.append(c);
            }
        }
        if (quote != 0) {
            throw new IllegalArgumentException("the command has a " + quote + " that is never closed");
        }
        if (words.isEmpty() || words.get(0).isEmpty()) {
            throw new IllegalArgumentException("there is no command; write it as in exec:./my-allocator");
        }
        return new Launch(List.copyOf(words), folder);
    }

    /** The words without the folders of their paths, which is the same on every machine. */
    public String portable() {
        return words.stream()
                .map(word ->
                        Stream.of(word.split("=", -1)).map(Launch::lastName).collect(Collectors.joining("=")))
                .collect(Collectors.joining(" "));
    }

    private static String lastName(String path) {
        String[] names = path.split("[/\\\\]", 0);
        return names.length == 0 ? "" : names[names.length - 1].replaceFirst("(?i)\\.exe$", "");
    }

    /** A program with no folder in its name is looked for on the {@code PATH}. */
    public ProcessBuilder builder() {
        List<String> command = new ArrayList<>(words);
        File directory = folder.toAbsolutePath().toFile();
        if (isPath() && !new File(words.get(0)).isAbsolute()) {
            command.set(0, new File(directory, words.get(0)).getPath());
        }
        return new ProcessBuilder(command).directory(directory);
    }

    private boolean isPath() {
        return words.get(0).contains("/") || words.get(0).contains(File.separator);
    }

    /** What the system said of a program that did not start. Each Java wraps that in other words. */
    public static String cause(IOException e) {
        return String.valueOf(Objects.requireNonNullElse(e.getCause(), e).getMessage())
                .replaceFirst("(?i)^.*error[=:] ?\\d+,? \\(?(.*?)\\)?\\s*$", "$1");
    }

    /** Why the program could not be started, in words. */
    public String explain(IOException e) {
        String said = cause(e);
        boolean beside = !isPath() && new File(folder.toAbsolutePath().toFile(), words.get(0)).isFile();
        return "cannot start " + Words.quote(words.get(0)) + ": " + said
                + (beside ? "; for the file of that name, write ./" + words.get(0) : "")
                + (isPath() && words.size() > 1 && said.startsWith("No such")
                        ? "; a path with spaces takes quotes within the command"
                        : "");
    }
}
