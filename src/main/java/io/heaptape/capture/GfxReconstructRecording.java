package io.heaptape.capture;

import io.heaptape.HeaptapeException;
import io.heaptape.importer.Traces;
import io.heaptape.internal.TextInput;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.record.journal.TapeNames;
import io.heaptape.trace.Trace;
import io.heaptape.trace.tape.TapeWriter;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/** Recording through GFXReconstruct's Vulkan layer, for programs in any language. */
final class GfxReconstructRecording implements Recording {
    static final String INSTALL = "install the Vulkan SDK, or on Debian or Ubuntu gfxreconstruct";

    private static final String LAYER = "VK_LAYER_LUNARG_gfxreconstruct";

    private static final String LOG = "layer.log";
    private static final Pattern ERROR = Pattern.compile("\\] (ERROR|FATAL) - ");

    private final Path output;
    private final Path scratch;
    private final String program;
    private final Consumer<String> say;
    private final CaptureKeeper keeper;
    private final List<Path> tapes = new ArrayList<>();
    private boolean usedVulkan;

    /** A capture that cannot be converted is still the user's only record of the run, and is kept. */
    private boolean converting;

    /** The captures go into a scratch folder. */
    GfxReconstructRecording(Path output, Path scratch, String program, Consumer<String> say) {
        this.output = output;
        this.scratch = scratch;
        this.program = program;
        this.say = say;
        this.keeper = new CaptureKeeper(scratch);
    }

    /** The layer and its converter come together, and the converter is the one that can be looked for everywhere. */
    static boolean isInstalled() {
        return Programs.OF_THIS_PROCESS.isOnPath("gfxrecon-convert");
    }

    @Override
    public void enable(Map<String, String> environment) {
        environment.merge("VK_INSTANCE_LAYERS", LAYER, (own, ours) -> ours + File.pathSeparator + own);
        environment.put(
                "GFXRECON_CAPTURE_FILE",
                scratch.toAbsolutePath().resolve(program + ".gfxr").toString());
        // A file for each process, unless two start within a second.
        environment.put("GFXRECON_CAPTURE_FILE_TIMESTAMP", "true");
        // So that a program which is killed leaves whole calls.
        environment.put("GFXRECON_CAPTURE_FILE_FLUSH", "true");
        // The content of memory is of no use here, and the default way to track it traps the program's page faults.
        environment.put("GFXRECON_MEMORY_TRACKING_MODE", "assisted");
        // GFXReconstruct's log tells how many captures it began. A user's own log settings are left alone.
        if (environment.keySet().stream().noneMatch(name -> name.startsWith("GFXRECON_LOG_"))) {
            environment.putAll(Map.of(
                    "GFXRECON_LOG_LEVEL", "info",
                    "GFXRECON_LOG_FILE", scratch.toAbsolutePath().resolve(LOG).toString(),
                    "GFXRECON_LOG_FILE_CREATE_NEW", "false",
                    "GFXRECON_LOG_FILE_FLUSH_AFTER_WRITE", "true",
                    "GFXRECON_LOG_OUTPUT_TO_CONSOLE", "false"));
        }
    }

    /** The layer's errors, and a line for the captures that it wrote over. */
    static List<String> faults(Path scratch) {
        List<String> faults = new ArrayList<>();
        long begun = 0;
        if (Files.exists(scratch.resolve(LOG))) {
            try (TextInput log = TextInput.open(scratch.resolve(LOG))) {
                log.tolerateBadBytes();
                for (String line = log.nextLine(); line != null; line = log.nextLine()) {
                    begun += line.contains("Recording graphics API capture to") ? 1 : 0;
                    if (faults.size() < 10 && ERROR.matcher(line).find()) {
                        faults.add(line);
                    }
                }
            }
        }
        long lost = begun - captures(scratch).size();
        if (lost > 0) {
            faults.add("GFXReconstruct wrote over " + lost + " of its " + begun
                    + " captures, since instances were made within a second of each other; their calls are lost");
        }
        return faults;
    }

    private static List<Path> captures(Path scratch) {
        return FilePaths.matching(scratch, "*.gfxr", scratch.toString());
    }

    @Override
    public List<Path> tapes() {
        return tapes;
    }

    /** Converts the captures that hold any allocation, and removes each once it is read. */
    @Override
    public void finish(boolean outranked) {
        keeper.close();
        if (outranked) {
            return;
        }
        faults(scratch).forEach(fault -> say.accept("warning: " + Words.printable(fault)));
        converting = true;
        for (Path capture : captures(scratch)) {
            usedVulkan = true;
            try (Trace trace = Traces.open(capture)) {
                TapeSummary summary = TapeSummary.of(trace);
                if (summary.allocations() > 0) {
                    tapes.add(save(trace, tapes.isEmpty() ? output : claim(output)));
                    summary.report(tapes.get(tapes.size() - 1), false, say);
                } else {
                    summary.warn(program, say);
                }
            }
            OutputFile.delete(capture);
        }
        converting = false;
    }

    @Override
    public String whyNothing() {
        return usedVulkan
                ? NO_MEMORY
                : "the program created no Vulkan instance and device, or it runs where the layer cannot follow, as in a sandbox or through a launcher that was running already";
    }

    @Override
    public void close() {
        keeper.close();
        if (!converting) {
            FilePaths.deleteTree(scratch);
        }
    }

    private static Path claim(Path output) {
        try {
            return TapeNames.claim(output);
        } catch (IOException e) {
            throw new HeaptapeException("cannot write beside " + output, e);
        }
    }

    private static Path save(Trace trace, Path tape) {
        try (OutputFile file = OutputFile.create(tape)) {
            trace.copyTo(new TapeWriter(tape.toString(), file.stream(), trace.header()));
            file.commit();
        }
        return tape;
    }
}
