package io.heaptape.internal.process;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/** A process and all that it starts. None of them outlives this JVM, unless that is itself killed outright. */
public final class ProcessTree {
    private static final String MARK = "HEAPTAPE_EXEC";
    private static final Set<ProcessTree> LIVING = new HashSet<>();
    private static boolean exiting;

    private static boolean hooked;

    final Process head;
    private final String mark = ProcessHandle.current().pid() + "-" + System.nanoTime();

    ProcessTree(ProcessBuilder builder) throws IOException {
        builder.environment().put(MARK, mark);
        synchronized (LIVING) {
            if (exiting) {
                throw new IOException("Heaptape is exiting");
            }
            hookOnce();
            head = builder.start();
            LIVING.add(this);
        }
    }

    private static void hookOnce() {
        if (!hooked) {
            Runtime.getRuntime().addShutdownHook(new Thread(ProcessTree::killAll, "heaptape-exec-exit"));
            hooked = true;
        }
    }

    private static void killAll() {
        synchronized (LIVING) {
            exiting = true;
            List.copyOf(LIVING).forEach(ProcessTree::kill);
        }
    }

    /** Whether this JVM is going down, as after Ctrl-C. How a process ends is then not its own doing. */
    static boolean exiting() {
        synchronized (LIVING) {
            return exiting;
        }
    }

    void kill() {
        List<ProcessHandle> descendants = head.isAlive() ? head.descendants().toList() : List.of();
        // Not Process.destroy, which waits to close streams that another thread may be blocked on.
        head.toHandle().destroyForcibly();
        descendants.forEach(ProcessHandle::destroyForcibly);
        killOrphans(head.pid());
        synchronized (LIVING) {
            LIVING.remove(this);
        }
    }

    /** Ids above the head's are quick to search, and are all there is unless the system's ids have wrapped round. */
    void killOrphans(long above) {
        carrying(MARK, mark, above).forEach(ProcessHandle::destroyForcibly);
    }

    /**
     * The processes above an id that have inherited a variable; none outside Linux. One whose parent has ended is nobody's
     * descendant, and can be found only so.
     */
    public static Stream<ProcessHandle> carrying(String variable, String value, long above) {
        return Stream.ofNullable(new File("/proc").list())
                .flatMap(Stream::of)
                .filter(name -> name.chars().allMatch(Character::isDigit))
                .map(Long::parseLong)
                .filter(pid -> pid > above && carries(pid, variable + "=" + value + "\0"))
                .flatMap(pid -> ProcessHandle.of(pid).stream());
    }

    private static boolean carries(long pid, String entry) {
        String environment = environmentOf(pid);
        // The environment reads as empty during an exec, so retry. A kernel thread's is empty too, but it has no exe.
        for (int tries = 0; environment.isEmpty() && tries < 5 && new File("/proc/" + pid + "/exe").exists(); tries++) {
            LockSupport.parkNanos(2_000_000);
            environment = environmentOf(pid);
        }
        return environment.contains(entry);
    }

    private static String environmentOf(long pid) {
        try (InputStream in = new FileInputStream("/proc/" + pid + "/environ")) {
            return new String(in.readAllBytes(), ISO_8859_1);
        } catch (IOException e) {
            return "";
        }
    }
}
