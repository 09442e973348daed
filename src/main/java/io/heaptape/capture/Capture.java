package io.heaptape.capture;

import io.heaptape.HeaptapeException;
import io.heaptape.importer.Traces;
import io.heaptape.internal.FilePaths;
import io.heaptape.internal.OutputFile;
import io.heaptape.internal.Words;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Trace;
import io.heaptape.trace.TraceReader;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One run of a program under a recorder.
 *
 * @param say takes lines of progress and warning
 */
public record Capture(List<String> command, Path output, Way way, boolean callSites, Consumer<String> say) {
    /** How to record. */
    public enum Way {
        /** The agent for a Java program. Any other might start a JVM or call Vulkan itself, so it gets both. */
        AUTO,
        AGENT,
        LAYER
    }

    private static final Pattern JAVA =
            Pattern.compile("(?i)(javaw?|mvnw?|gradlew?|jbang|kotlin|scala)(\\.(exe|cmd|bat))?");

    /** Runs the program, reports what was recorded, and returns the program's status; or 2 for 0 if nothing was. */
    public int run() {
        String program = new File(command.get(0)).getName();
        boolean wantsLayer =
                way == Way.LAYER || (way == Way.AUTO && !JAVA.matcher(program).matches());
        boolean layer = wantsLayer && LayerWay.isInstalled();
        if (wantsLayer && !layer) {
            String missing = "GFXReconstruct, which records native programs, is missing; " + LayerWay.INSTALL;
            if (way == Way.LAYER) {
                throw new HeaptapeException("record", missing);
            }
            say.accept("warning: " + missing + ". Only Java programs can be recorded.");
        }
        if (Files.exists(output) && (!Files.isRegularFile(output) || isInCommand(output))) {
            throw new HeaptapeException(output.toString(), "is not a file that a recording can replace; name another");
        }
        // Ctrl-C reaches this JVM as well as the program, and it must stay to finish the trace.
        CountDownLatch done = new CountDownLatch(1);
        AtomicReference<@Nullable Process> running = new AtomicReference<>();
        Thread linger = new Thread(() -> linger(running.get(), done));
        Runtime.getRuntime().addShutdownHook(linger);
        try {
            return record(program, layer, running);
        } finally {
            done.countDown();
        }
    }

    private boolean isInCommand(Path file) {
        return Stream.of(FilePaths.existing(command.toArray(String[]::new)))
                .anyMatch(path -> path.toAbsolutePath()
                        .normalize()
                        .equals(file.toAbsolutePath().normalize()));
    }

    private int record(String program, boolean layer, AtomicReference<@Nullable Process> running) {
        Path scratch = scratchFolder();
        boolean keepScratch = false;
        try (AgentWay agent = new AgentWay(output)) {
            ProcessBuilder builder = new ProcessBuilder(Programs.OF_THIS_PROCESS.resolve(command)).inheritIO();
            if (way != Way.LAYER) {
                agent.enable(builder.environment(), AgentWay.jar(scratch), callSites);
            }
            if (layer) {
                LayerWay.enable(builder.environment(), scratch, program);
            }
            int status = runToEnd(builder, layer ? scratch : null, running);
            if (agent.written().isEmpty()) {
                LayerWay.faults(scratch).forEach(fault -> say.accept("warning: " + Words.printable(fault)));
            }
            boolean usedVulkan = !LayerWay.captures(scratch).isEmpty();
            // A capture that cannot be converted is still the user's only record of the run.
            keepScratch = true;
            List<Path> tapes = agent.written().isEmpty()
                    ? LayerWay.convert(scratch, output, trace -> summary(trace, program))
                    : agent.written();
            keepScratch = false;
            tapes.forEach(this::report);
            if (tapes.isEmpty()) {
                say.accept("heaptape: nothing was recorded: " + whyNothing(layer, usedVulkan));
            }
            return tapes.isEmpty() && status == 0 ? 2 : status;
        } finally {
            if (!keepScratch) {
                FilePaths.below(scratch, 1).forEach(OutputFile::delete);
                OutputFile.delete(scratch);
            }
        }
    }

    @SuppressWarnings("try") // The keeper works by itself for as long as it is open.
    private int runToEnd(ProcessBuilder builder, @Nullable Path captures, AtomicReference<@Nullable Process> running) {
        try (CaptureKeeper unused = captures == null ? null : new CaptureKeeper(captures)) {
            Process process = start(builder);
            running.set(process);
            return process.onExit().join().exitValue();
        } catch (IOException e) {
            throw new HeaptapeException("cannot watch " + captures, e);
        }
    }

    private String whyNothing(boolean layer, boolean usedVulkan) {
        if (usedVulkan) {
            return "the program started Vulkan, and bound no memory that could be recorded";
        }
        return layer
                ? "the program created no Vulkan instance, or it runs where the layer cannot follow, as in a sandbox or through a launcher that was running already"
                : "no JVM made a Vulkan memory call through LWJGL"
                        + (way == Way.AUTO && !LayerWay.isInstalled()
                                ? ""
                                : "; for a native program, try --with layer");
    }

    private void report(Path tape) {
        try (Trace trace = Traces.open(tape)) {
            say.accept("wrote " + Words.printable(tape.toString()) + ": " + summary(trace, tape.toString()));
        } catch (HeaptapeException e) {
            say.accept("warning: " + e.getMessage());
        }
    }

    /** Warns of a trace's gaps under a name, and returns what it holds. */
    private String summary(Trace trace, String name) {
        Map<Op, Long> counts = new EnumMap<>(Op.class);
        try (TraceReader reader = trace.open()) {
            for (Event event = reader.next(); event != null; event = reader.next()) {
                counts.merge(event.op(), 1L, Long::sum);
                if (event instanceof Event.Note note && note.op() == Op.GAP) {
                    say.accept("warning: " + Words.printable(name + ": gap: " + note.text()));
                }
            }
            return Words.count(counts.getOrDefault(Op.ALLOCATE, 0L), "allocation") + ", "
                    + Words.count(counts.getOrDefault(Op.FRAME, 0L), "frame")
                    + (reader.cutShortAt().isPresent() ? "; it is cut short" : "");
        }
    }

    /** Beside the output, since a capture can be far larger than the temporary folder has room for. */
    private Path scratchFolder() {
        try {
            return Files.createTempDirectory(FilePaths.folderOf(output.toAbsolutePath()), ".heaptape-");
        } catch (IOException e) {
            throw new HeaptapeException("cannot write " + output, e);
        }
    }

    private Process start(ProcessBuilder builder) {
        try {
            return builder.start();
        } catch (IOException e) {
            throw new HeaptapeException(
                    "cannot run " + command.get(0),
                    String.valueOf(Objects.requireNonNullElse(e.getCause(), e).getMessage())
                            .replaceFirst("(?i)^.*error[=:] ?\\d+,? \\(?(.*?)\\)?\\s*$", "$1"));
        }
    }

    /** Gives the program time to end from the same signal, passes it on if it did not get it, and waits for the trace. */
    private static void linger(@Nullable Process process, CountDownLatch done) {
        try {
            if (process != null && !process.waitFor(2, TimeUnit.SECONDS)) {
                process.destroy();
            }
            done.await();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
