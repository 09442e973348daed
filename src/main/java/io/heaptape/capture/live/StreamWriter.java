package io.heaptape.capture.live;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.heaptape.importer.layer.StreamHead;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** Watches the process that writes a stream. The stream does not say when the process exits. */
final class StreamWriter {
    private static final long OWN_NAMESPACE = namespace(Path.of("/proc/self"));

    /** Empty if it has ended already, or cannot be found. */
    private final Optional<ProcessHandle> process;

    private final boolean certain;

    StreamWriter(StreamHead head) {
        boolean ours = head.namespace() == OWN_NAMESPACE;
        process = ours
                ? ProcessHandle.of(head.process())
                : ProcessHandle.allProcesses()
                        .filter(each -> isInSandbox(each, head))
                        .findAny();
        certain = ours || process.isPresent();
    }

    private static Path folder(ProcessHandle process) {
        return Path.of("/proc/" + process.pid());
    }

    private static long namespace(Path process) {
        try {
            return (Long) Files.getAttribute(process.resolve("ns/pid"), "unix:ino");
        } catch (IOException | UnsupportedOperationException e) {
            return 0;
        }
    }

    private static List<String> status(ProcessHandle process) {
        try {
            return Files.readAllLines(folder(process).resolve("status"), ISO_8859_1);
        } catch (IOException e) {
            return List.of();
        }
    }

    /**
     * Whether a process is the stream's writer, going by its id inside a sandbox's PID namespace. In a sandbox with no
     * /proc, the layer cannot tell the namespace.
     */
    private static boolean isInSandbox(ProcessHandle process, StreamHead head) {
        return head.namespace() != 0
                && namespace(folder(process)) == head.namespace()
                && status(process).stream()
                        .anyMatch(line -> line.startsWith("NSpid:") && line.endsWith("\t" + head.process()));
    }

    boolean isRunning() {
        return process.filter(ProcessHandle::isAlive)
                .filter(alive -> !isZombie(alive))
                .isPresent();
    }

    /** Whether the writer has certainly exited. One that was never found may only be invisible to this process. */
    boolean hasEnded() {
        return certain && !isRunning();
    }

    /** A process whose first thread alone has ended shows as a zombie too. */
    private static boolean isZombie(ProcessHandle process) {
        List<String> status = status(process);
        return status.stream().anyMatch(line -> line.startsWith("State:\tZ")) && status.contains("Threads:\t1");
    }
}
