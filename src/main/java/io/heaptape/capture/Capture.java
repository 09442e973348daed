package io.heaptape.capture;

import io.heaptape.HeaptapeException;
import io.heaptape.capture.live.LayerBuild;
import io.heaptape.capture.live.NativeWay;
import io.heaptape.device.shim.ShimGpu;
import io.heaptape.importer.Traces;
import io.heaptape.internal.FilePaths;
import io.heaptape.internal.OutputFile;
import io.heaptape.internal.Words;
import io.heaptape.internal.process.Launch;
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
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One run of a program under a recorder.
 *
 * @param gpu the GPU to give it in place of the machine's own, if any
 * @param say takes lines of progress and warning
 * @param status shows a line in place of the last; null if there is no terminal
 */
public record Capture(
        List<String> command,
        Path output,
        Way way,
        boolean callSites,
        @Nullable ShimGpu gpu,
        Consumer<String> say,
        @Nullable Consumer<String> status) {
    /** How to record. */
    public enum Way {
        /** The agent for a Java program. Any other might start a JVM or call Vulkan itself, so it gets a layer too. */
        AUTO,
        AGENT,
        /** Heaptape's own layer. */
        NATIVE,
        /** GFXReconstruct's. */
        LAYER
    }

    /** The program that is running, and whether the user has asked to stop. */
    private static final class Running {
        volatile @Nullable Process process;
        volatile boolean interrupted;
    }

    private static final Pattern JAVA =
            Pattern.compile("(?i)(javaw?|mvnw?|gradlew?|jbang|kotlin|scala)(\\.(exe|cmd|bat))?");

    /** Runs the program, reports what was recorded, and returns the program's status; or 2 for 0 if nothing was. */
    public int run() {
        String program = new File(command.get(0)).getName();
        boolean anyLayer = way == Way.AUTO && !JAVA.matcher(program).matches();
        LayerBuild own = null;
        boolean layer = way == Way.LAYER;
        if (layer && !LayerWay.isInstalled()) {
            throw new HeaptapeException("record", "GFXReconstruct is missing; " + LayerWay.INSTALL);
        }
        try {
            own = anyLayer || way == Way.NATIVE ? LayerBuild.get(System.getenv()) : null;
        } catch (HeaptapeException e) {
            if (way == Way.NATIVE) {
                throw e;
            }
            layer = LayerWay.isInstalled();
            say.accept("warning: " + e.getMessage()
                    + (layer
                            ? ". GFXReconstruct is used instead, which suits only short runs."
                            : ". Only Java programs can be recorded."));
        }
        if (Files.exists(output) && (!Files.isRegularFile(output) || isInCommand(output))) {
            throw new HeaptapeException(output.toString(), "is not a file that a recording can replace; name another");
        }
        // Ctrl-C reaches this JVM as well as the program, and it must stay to finish the trace.
        CountDownLatch done = new CountDownLatch(1);
        Running running = new Running();
        Thread linger = new Thread(() -> linger(running, done));
        Runtime.getRuntime().addShutdownHook(linger);
        try {
            return record(program, layer, own, running);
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

    private int record(String program, boolean layer, @Nullable LayerBuild own, Running running) {
        Path scratch = scratchFolder();
        boolean keepScratch = false;
        try (AgentWay agent = new AgentWay(output)) {
            ProcessBuilder builder = new ProcessBuilder(Programs.OF_THIS_PROCESS.resolve(command)).inheritIO();
            if (gpu != null) {
                gpu.enable(builder.environment());
                say.accept("heaptape: running on " + gpu.name() + " (" + gpu.knownAs()
                        + "); nothing is drawn, and readbacks hold nothing");
            }
            boolean withAgent = way == Way.AUTO || way == Way.AGENT;
            if (withAgent) {
                agent.enable(builder.environment(), AgentWay.jar(scratch), callSites);
            }
            if (own != null) {
                return recordLive(builder, own, agent, withAgent ? scratch : null, running);
            }
            if (layer) {
                LayerWay.enable(builder.environment(), scratch, program);
            }
            int exit = runToEnd(builder, layer ? scratch : null, running);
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
            return tapes.isEmpty() ? nothing(whyNothing(layer, usedVulkan), exit) : exit;
        } finally {
            if (!keepScratch) {
                FilePaths.below(scratch, 1).forEach(OutputFile::delete);
                OutputFile.delete(scratch);
            }
        }
    }

    private int recordLive(
            ProcessBuilder builder, LayerBuild own, AgentWay agent, @Nullable Path aside, Running running) {
        NativeWay live = new NativeWay(output, aside, say, status);
        int exit;
        try (live) {
            live.enable(builder.environment(), own);
            exit = runToEnd(builder, null, running);
            live.awaitPrograms(() -> running.interrupted, () -> !agent.written().isEmpty());
        }
        List<Path> ofAgent = agent.written().stream()
                .filter(tape -> !live.files().contains(tape))
                .toList();
        if (ofAgent.isEmpty()) {
            live.keepJvms();
        }
        ofAgent.forEach(this::report);
        live.report();
        return ofAgent.isEmpty() && live.files().isEmpty() ? nothing(whyNothing(true, live.connected()), exit) : exit;
    }

    private int nothing(String why, int exit) {
        say.accept("heaptape: nothing was recorded: " + why);
        return exit == 0 ? 2 : exit;
    }

    @SuppressWarnings("try") // The keeper works by itself for as long as it is open.
    private int runToEnd(ProcessBuilder builder, @Nullable Path captures, Running running) {
        try (CaptureKeeper unused = captures == null ? null : new CaptureKeeper(captures)) {
            Process process = start(builder);
            running.process = process;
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
                ? "the program created no Vulkan instance and device, or it runs where the layer cannot follow, as in a sandbox or through a launcher that was running already"
                : "no JVM made a Vulkan memory call through LWJGL"
                        + (way == Way.AUTO && !LayerWay.isInstalled()
                                ? ""
                                : "; for a native program, try --with native");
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
            throw new HeaptapeException("cannot run " + command.get(0), Launch.cause(e));
        }
    }

    /** Gives the program time to end from the same signal, passes it on if it did not get it, and waits for the trace. */
    private static void linger(Running running, CountDownLatch done) {
        running.interrupted = true;
        Process process = running.process;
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
