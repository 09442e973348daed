package io.heaptape.capture;

import io.heaptape.HeaptapeException;
import io.heaptape.capture.live.ElfFile;
import io.heaptape.capture.live.LayerBuild;
import io.heaptape.capture.live.LayerRecording;
import io.heaptape.device.shim.ShimGpu;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.internal.process.Launch;
import io.heaptape.internal.windows.Win32;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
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
        /**
         * The Java agent for a Java program. Any other program might start a JVM or call Vulkan itself, so it gets both
         * the agent and a layer.
         */
        AUTO,
        AGENT,
        /** Heaptape's own layer. */
        NATIVE,
        /** GFXReconstruct's. */
        LAYER
    }

    private static final int INTERRUPTED = 130;

    private static final Pattern JAVA =
            Pattern.compile("(?i)(javaw?|mvnw?|gradlew?|jbang|kotlin|scala)(\\.(exe|cmd|bat))?");

    /**
     * Runs the program, reports what was recorded, and returns its exit status. If the program succeeded but nothing
     * was recorded, returns 2.
     */
    public int run() {
        if (Files.exists(output) && (!Files.isRegularFile(output) || isInCommand(output))) {
            throw new HeaptapeException(output.toString(), "is not a file that a recording can replace; name another");
        }
        if (Win32.IS_WINDOWS && Files.exists(output) && !output.toFile().canWrite()) {
            throw new HeaptapeException(output.toString(), "is read-only; name another file");
        }
        if (gpu != null
                && ElfFile.is32Bit(
                        new File(Programs.OF_THIS_PROCESS.resolve(command).get(0)))) {
            throw new HeaptapeException(
                    gpu.name(),
                    command.get(0)
                            + " is a 32-bit program, and cannot load this 64-bit driver; record it on another GPU, and restate that with 'heaptape import --device'");
        }
        // Check now that the output's folder is writable: the tape is not created until the program first allocates.
        OutputFile.delete(scratchFolder());
        try (Interrupts interrupts = new Interrupts()) {
            return record(interrupts);
        }
    }

    private boolean isInCommand(Path file) {
        return Stream.of(FilePaths.existing(command.toArray(String[]::new)))
                .anyMatch(path -> path.toAbsolutePath()
                        .normalize()
                        .equals(file.toAbsolutePath().normalize()));
    }

    @SuppressWarnings("try") // The earlier output only has to be closed.
    private int record(Interrupts interrupts) {
        List<Recording> ways = new ArrayList<>();
        try (EarlierOutput unused = new EarlierOutput(output)) {
            try {
                choose(ways);
                return interrupts.happened() ? INTERRUPTED : record(ways, interrupts);
            } finally {
                ways.forEach(Recording::close);
            }
        }
    }

    /** Adds the ways to record, best first. */
    private void choose(List<Recording> ways) {
        String program = new File(command.get(0)).getName();
        boolean withAgent = way == Way.AUTO || way == Way.AGENT;
        if (withAgent) {
            ways.add(new AgentRecording(output, callSites, say));
        }
        boolean gfxReconstruct = way == Way.LAYER;
        if (gfxReconstruct && !GfxReconstructRecording.isInstalled()) {
            throw new HeaptapeException("record", "GFXReconstruct is missing; " + GfxReconstructRecording.INSTALL);
        }
        if (way == Way.NATIVE || (way == Way.AUTO && !JAVA.matcher(program).matches())) {
            LayerBuild layer = layer();
            if (layer != null) {
                layer.requireFits(Programs.OF_THIS_PROCESS.fileOf(command.get(0)));
                ways.add(new LayerRecording(layer, output, withAgent, callSites, say, status));
            }
            gfxReconstruct = layer == null && hasStandIn();
        }
        if (gfxReconstruct) {
            ways.add(new GfxReconstructRecording(output, scratchFolder(), program, say));
        }
    }

    private static boolean hasStandIn() {
        return GfxReconstructRecording.isInstalled() && !Win32.isElevated();
    }

    /** Our layer, or null after a warning if another way may stand in. */
    private @Nullable LayerBuild layer() {
        try {
            if (Win32.isElevated()) {
                throw new HeaptapeException(
                        "record",
                        "runs as administrator, and Vulkan's loader then ignores the variables that name a layer; use a terminal that is not elevated");
            }
            return LayerBuild.get(System.getenv());
        } catch (HeaptapeException e) {
            if (way == Way.NATIVE) {
                throw e;
            }
            say.accept("warning: " + e.getMessage()
                    + (hasStandIn()
                            ? ". GFXReconstruct is used instead, which suits only short runs."
                            : ". Only Java programs can be recorded."));
            return null;
        }
    }

    private int record(List<Recording> ways, Interrupts interrupts) {
        ProcessBuilder builder = new ProcessBuilder(Programs.OF_THIS_PROCESS.resolve(command)).inheritIO();
        if (gpu != null) {
            gpu.enable(builder.environment());
            say.accept("heaptape: running on " + gpu.name() + " (" + gpu.knownAs()
                    + "); nothing is drawn, and readbacks hold nothing"
                    + (gpu.model().heapsOf().isEmpty() ? "" : ". The heap sizes that it sees are not the card's"));
        }
        ways.forEach(each -> each.enable(builder.environment()));
        int exit = start(builder, interrupts).onExit().join().exitValue();
        ways.forEach(each -> each.await(
                interrupts::happened,
                () -> ways.stream()
                        .anyMatch(any -> !any.equals(each) && !any.tapes().isEmpty())));
        boolean recorded = false;
        for (Recording each : ways) {
            each.finish(recorded);
            recorded |= !each.tapes().isEmpty();
        }
        if (!recorded) {
            say.accept("heaptape: nothing was recorded: "
                    + ways.get(ways.size() - 1).whyNothing());
        }
        return exit == 0 && !recorded ? 2 : exit;
    }

    /** Beside the output, since a capture can be far larger than the temporary folder has room for. */
    private Path scratchFolder() {
        try {
            return Files.createTempDirectory(FilePaths.folderOf(output.toAbsolutePath()), ".heaptape-");
        } catch (IOException e) {
            throw new HeaptapeException("cannot write " + output, e);
        }
    }

    private Process start(ProcessBuilder builder, Interrupts interrupts) {
        try {
            return interrupts.start(builder);
        } catch (IOException e) {
            throw new HeaptapeException("cannot run " + command.get(0), Launch.cause(e));
        }
    }
}
