package io.heaptape.capture.live;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heaptape.internal.process.ProcessGroups;
import io.heaptape.internal.process.Signals;
import io.heaptape.internal.windows.Console;
import io.heaptape.internal.windows.Win32;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** The user's ways to set a mark: SIGUSR1, and a line on the terminal that the program leaves unread. */
final class Marks {
    private static final long UNREAD_NANOS = TimeUnit.MILLISECONDS.toNanos(400);

    private final Consumer<String> marks;
    private final boolean terminal = inputIsTerminal();
    private long count;
    private long unreadSince;
    private int unread;

    Marks(Consumer<String> marks) {
        this.marks = marks;
        Signals.handle("USR1", () -> set(""));
    }

    private static boolean inputIsTerminal() {
        if (Win32.IS_WINDOWS) {
            return Console.of(Console.Stream.INPUT).isPresent();
        }
        try {
            return Files.readSymbolicLink(Path.of("/proc/self/fd/0")).toString().matches("/dev/(pts/|tty).*");
        } catch (IOException e) {
            return false;
        }
    }

    boolean takesEnter() {
        return terminal;
    }

    private synchronized void set(String name) {
        count++;
        marks.accept(name.isBlank() ? "mark " + count : name.strip());
    }

    /** Called several times a second. A program that wants the terminal has taken a line long before this would. */
    void poll() {
        try {
            int waiting = !terminal ? 0 : Win32.IS_WINDOWS ? Console.waiting() : System.in.available();
            // In the background, the line is another job's, and a read would stop this process.
            if (waiting != unread) {
                unread = waiting;
                unreadSince = System.nanoTime();
            } else if (waiting > 0
                    && System.nanoTime() - unreadSince > UNREAD_NANOS
                    && ProcessGroups.isOursInForeground()) {
                String typed = Win32.IS_WINDOWS ? Console.readLine() : new String(System.in.readNBytes(waiting), UTF_8);
                typed.lines().forEach(this::set);
                unread = 0;
            }
        } catch (IOException e) {
            // The terminal is gone.
        }
    }
}
