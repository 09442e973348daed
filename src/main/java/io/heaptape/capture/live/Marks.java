package io.heaptape.capture.live;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heaptape.internal.process.Signals;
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
            int waiting = terminal ? System.in.available() : 0;
            if (waiting != unread) {
                unread = waiting;
                unreadSince = System.nanoTime();
            } else if (waiting > 0 && System.nanoTime() - unreadSince > UNREAD_NANOS && isInForeground()) {
                new String(System.in.readNBytes(waiting), UTF_8).lines().forEach(this::set);
                unread = 0;
            }
        } catch (IOException e) {
            // The terminal is gone.
        }
    }

    /** In the background, the line is another job's, and a read would stop this process. */
    private static boolean isInForeground() throws IOException {
        String stat = new String(Files.readAllBytes(Path.of("/proc/self/stat")), UTF_8);
        String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
        return fields[2].equals(fields[5]);
    }
}
