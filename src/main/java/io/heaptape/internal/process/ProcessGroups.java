package io.heaptape.internal.process;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.heaptape.internal.windows.Win32;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** What Linux says of a process's group. Elsewhere all processes are in one, which has the terminal. */
public final class ProcessGroups {
    private static final int GROUP = 2;
    private static final int GROUP_OF_TERMINAL = 5;

    private ProcessGroups() {}

    public static boolean isInOurs(long process) {
        return field(Long.toString(process), GROUP).equals(field("self", GROUP));
    }

    public static boolean isOursInForeground() {
        return field("self", GROUP).equals(field("self", GROUP_OF_TERMINAL));
    }

    /** Fields are counted from the one after the program's name, which may hold anything. */
    private static String field(String process, int index) {
        // Wine would open the Linux system's file.
        if (Win32.IS_WINDOWS) {
            return "";
        }
        try {
            String stat = Files.readString(Path.of("/proc/" + process + "/stat"), ISO_8859_1);
            return stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1)[index];
        } catch (IOException e) {
            return "";
        }
    }
}
