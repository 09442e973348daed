package io.heaptape.capture;

import io.heaptape.internal.windows.Arguments;
import io.heaptape.internal.windows.Win32;
import java.io.File;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds programs as a shell does. Windows tries the endings in {@code PATHEXT}, of which Java knows only {@code .exe}.
 *
 * @param environment has {@code PATH}, and on Windows {@code PATHEXT}
 */
record Programs(UnaryOperator<@Nullable String> environment) {
    static final Programs OF_THIS_PROCESS = new Programs(System::getenv);

    private Stream<String> list(String variable, String separator) {
        return Stream.of(Objects.requireNonNullElse(environment.apply(variable), "")
                        .split(separator, -1))
                .map(entry -> entry.replace("\"", ""))
                .filter(entry -> !entry.isEmpty());
    }

    /** A program's name with each ending. There is none if it has one already. */
    private List<String> withEndings(String program) {
        List<String> endings = list("PATHEXT", ";")
                .flatMap(ending -> Stream.of(ending.toLowerCase(Locale.ROOT), ending))
                .toList();
        return endings.stream().anyMatch(program.toLowerCase(Locale.ROOT)::endsWith)
                ? List.of()
                : endings.stream().map(program::concat).toList();
    }

    /** A command whose program has its ending and folder, if it lacked an ending. The working folder comes first. */
    List<String> resolve(List<String> command) {
        String program = command.get(0);
        Stream<String> folders =
                new File(program).getParent() != null ? Stream.empty() : list("PATH", File.pathSeparator);
        String found = Stream.concat(
                        withEndings(program).stream().map(File::new),
                        folders.flatMap(folder -> withEndings(program).stream().map(name -> new File(folder, name))))
                .filter(File::isFile)
                .map(File::getAbsolutePath)
                .findFirst()
                .orElse(program);
        return Stream.concat(
                        Stream.of(found),
                        command.stream().skip(1).map(word -> Win32.IS_WINDOWS ? Arguments.quote(word) : word))
                .toList();
    }

    private Optional<File> onPath(String program) {
        return list("PATH", File.pathSeparator)
                .flatMap(folder -> Stream.of(new File(folder, program), new File(folder, program + ".exe")))
                .filter(File::canExecute)
                .findFirst();
    }

    /** The file that a command's first word stands for on a POSIX system. */
    File fileOf(String program) {
        return onPath(program).filter(unused -> !program.contains("/")).orElse(new File(program));
    }

    boolean isOnPath(String program) {
        return onPath(program).isPresent();
    }
}
