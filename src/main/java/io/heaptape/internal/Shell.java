package io.heaptape.internal;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;

/** Commands for a user to paste. */
public final class Shell {
    private Shell() {}

    /** Heaptape with some arguments, started as it most likely is here. */
    public static String heaptape(List<String> arguments) {
        String classPath = System.getProperty("java.class.path", "");
        boolean byJar = classPath.matches("(?s).*heaptape[^/\\\\]*\\.jar")
                && System.getProperty("sun.java.command", "").startsWith(classPath + " ");
        String launcher = byJar
                ? "java -jar " + word(classPath)
                : Files.isExecutable(Path.of("tools", "heaptape")) ? "tools/heaptape" : "heaptape";
        return launcher
                + arguments.stream().map(argument -> " " + word(argument)).collect(Collectors.joining());
    }

    public static String word(String text) {
        return text.matches("[\\w./=+:-]+") ? text : "'" + text.replace("'", "'\\''") + "'";
    }
}
