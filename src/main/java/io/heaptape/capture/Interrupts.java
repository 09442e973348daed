package io.heaptape.capture;

import io.heaptape.internal.process.ProcessGroups;
import io.heaptape.internal.process.Signals;
import io.heaptape.internal.windows.Win32;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Sees to it that the program gets each Ctrl-C, SIGTERM or SIGHUP once, and may take as long over it as it likes. The
 * recorder itself stays, to finish the trace.
 *
 * <p>A terminal signals the whole process group, and {@code kill} one process. Java does not say which it was, so an
 * idle process stands by in the group: if that dies too, the program has had the signal already.
 */
final class Interrupts implements AutoCloseable {
    private static final long WITNESS_MILLIS = 250;

    private final List<Runnable> restorers;
    private @Nullable Process witness = newWitness();
    private @Nullable Process program;
    private volatile boolean happened;

    Interrupts() {
        restorers = Stream.of("INT", "TERM", "HUP")
                .map(name -> Signals.handle(name, () -> take(name)))
                .toList();
    }

    /**
     * Starts the idle process that shows whether a signal went to the whole group. It exits when this process does, as
     * its input closes, and ignores the signals that are not forwarded.
     */
    private static @Nullable Process newWitness() {
        try {
            // On Windows, Ctrl-C always reaches the whole console.
            return Win32.IS_WINDOWS
                    ? null
                    : new ProcessBuilder("/bin/sh", "-c", "trap '' QUIT USR1 USR2; read -r line").start();
        } catch (IOException e) {
            return null;
        }
    }

    boolean happened() {
        return happened;
    }

    synchronized Process start(ProcessBuilder builder) throws IOException {
        program = builder.start();
        return program;
    }

    private void take(String name) {
        happened = true;
        synchronized (this) {
            try {
                boolean toGroup = witness == null || witness.waitFor(WITNESS_MILLIS, TimeUnit.MILLISECONDS);
                witness = toGroup ? newWitness() : witness;
                if (program != null && program.isAlive() && !(toGroup && ProcessGroups.isInOurs(program.pid()))) {
                    new ProcessBuilder("/bin/sh", "-c", "kill -s " + name + " " + program.pid())
                            .start()
                            .waitFor();
                }
            } catch (IOException e) {
                // No process can be started now. The user's next signal tries again.
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        }
    }

    @Override
    public synchronized void close() {
        restorers.forEach(Runnable::run);
        if (witness != null) {
            witness.destroyForcibly();
        }
    }
}
