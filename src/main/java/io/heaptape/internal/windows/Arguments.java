package io.heaptape.internal.windows;

import io.heaptape.internal.files.Wildcards;
import java.io.File;
import java.util.List;
import java.util.Locale;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.system.MemoryUtil;

/**
 * A command's arguments as they were typed. Java's launcher gets them in the code page, where a character that it lacks
 * becomes another or a question mark, and then takes that for a wildcard.
 */
public final class Arguments {
    private Arguments() {}

    /** The arguments after the main class or jar, or those that Java gave if the command line does not show it. */
    public static List<String> asTyped(List<String> given, Class<?> main) {
        List<String> line = commandLine();
        for (int i = 1; i < line.size(); i++) {
            if (line.get(i - 1).equals("-jar") || line.get(i).equals(main.getName())) {
                return line.subList(i + 1, line.size());
            }
        }
        return given;
    }

    private static List<String> commandLine() {
        try (MemoryStack stack = MemoryStack.stackPush()) {
            long count = stack.ncalloc(4, 1, 4);
            long words =
                    Win32.call("shell32", "CommandLineToArgvW", Win32.call(Win32.KERNEL, "GetCommandLineW"), count);
            List<String> line = LongStream.range(0, MemoryUtil.memGetInt(count))
                    .mapToObj(i -> MemoryUtil.memUTF16(MemoryUtil.memGetAddress(words + 8 * i)))
                    .toList();
            Win32.call(Win32.KERNEL, "LocalFree", words);
            return line;
        }
    }

    /** The files that an argument's last name stands for, if it has wildcards and there are any; otherwise the argument. */
    public static Stream<String> expand(String argument) {
        int split = Math.max(argument.lastIndexOf('/'), argument.lastIndexOf('\\')) + 1;
        String folder = argument.substring(0, split);
        String name = argument.substring(split);
        if (argument.startsWith("-") || !name.matches("(?s).*[*?].*")) {
            return Stream.of(argument);
        }
        Wildcards pattern = new Wildcards(name.toLowerCase(Locale.ROOT));
        List<String> found = Stream.ofNullable(new File(folder.isEmpty() ? "." : folder).list())
                .flatMap(Stream::of)
                .filter(each -> pattern.matches(each.toLowerCase(Locale.ROOT)))
                .sorted()
                .map(folder::concat)
                .toList();
        return found.isEmpty() ? Stream.of(argument) : found.stream();
    }

    /** An argument for a program, which Java would pass on without its quotation marks. */
    public static String quote(String argument) {
        return argument.contains("\"")
                ? '"' + argument.replaceAll("(\\\\*)\"", "$1$1\\\\\"").replaceFirst("(\\\\+)$", "$1$1") + '"'
                : argument;
    }
}
