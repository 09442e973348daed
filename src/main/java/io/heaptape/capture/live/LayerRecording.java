package io.heaptape.capture.live;

import io.heaptape.HeaptapeException;
import io.heaptape.capture.Recording;
import io.heaptape.importer.layer.LayerCalls;
import io.heaptape.importer.layer.Symbolizer;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.internal.process.ProcessTree;
import io.heaptape.internal.windows.Job;
import io.heaptape.internal.windows.Win32;
import io.heaptape.record.journal.TapeNames;
import io.heaptape.trace.Header;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Recording through Heaptape's layer. Each process that makes a Vulkan device writes a stream, which becomes tapes as it grows. */
public final class LayerRecording implements Recording {
    private static final String FOLDER_VARIABLE = "HEAPTAPE_LAYER_FOLDER";
    private static final long TICK_MILLIS = 200;

    /** How long what the command has left running gets to start Vulkan, once nothing is being recorded. */
    private static final long LAUNCH_NANOS = TimeUnit.SECONDS.toNanos(30);

    /**
     * How long processes left running by the command get to exit after Ctrl-C, and how long the recorder waits for them
     * before it says so.
     */
    private static final long GRACE_NANOS = TimeUnit.SECONDS.toNanos(2);

    private final LayerBuild layer;
    private final Path output;
    private final boolean callSites;
    private final Consumer<String> say;
    private final @Nullable Consumer<String> status;
    private final List<Spool> spools = new ArrayList<>();
    private final List<LiveTape> tapes = new CopyOnWriteArrayList<>();
    private final List<LiveTape> ofJvms = new CopyOnWriteArrayList<>();
    private final ScheduledExecutorService ticker = Executors.newSingleThreadScheduledExecutor();
    private final Marks marks = new Marks(this::mark);
    private final Addr2Line symbolizer;
    private final StreamReaderThread follower;
    private final @Nullable Job job = Win32.isAvailable() ? new Job() : null;
    private final long began = System.nanoTime();
    private long ticks;

    /**
     * Starts to watch for streams.
     *
     * @param withAgent whether the tapes of JVMs are to wait, to see whether the agent has recorded them better
     * @param status shows a line in place of the last, on a terminal
     */
    @SuppressWarnings("FutureReturnValueIgnored") // It ends with the executor.
    public LayerRecording(
            LayerBuild layer,
            Path output,
            boolean withAgent,
            boolean callSites,
            Consumer<String> say,
            @Nullable Consumer<String> status) {
        this.layer = layer;
        this.output = output;
        this.callSites = callSites;
        this.say = say;
        this.status = status;
        this.symbolizer = new Addr2Line(say);
        // Offer two folders: a sandbox may hide the output's, or its file system may lack locks or memory mapping.
        for (Path parent : List.of(FilePaths.folderOf(output.toAbsolutePath()), layer.cache())) {
            try {
                spools.add(new Spool(parent));
            } catch (IOException e) {
                if (spools.isEmpty() && parent.equals(layer.cache())) {
                    throw new HeaptapeException("cannot write beside " + output + ", or in " + parent, e);
                }
            }
        }
        follower = new StreamReaderThread(
                spools,
                () -> new LayerCalls(
                        Win32.IS_WINDOWS ? Symbolizer.NONE : symbolizer,
                        (header, ofJvm) -> begin(header, ofJvm && withAgent)),
                say);
        follower.start();
        ticker.scheduleWithFixedDelay(this::tick, 0, TICK_MILLIS, TimeUnit.MILLISECONDS);
    }

    @Override
    public void enable(Map<String, String> environment) {
        layer.enable(environment);
        environment.put(FOLDER_VARIABLE, spools.get(0).folder.toString());
        environment.put(
                FOLDER_VARIABLE + "_2", spools.get(spools.size() - 1).folder.toString());
        if (callSites) {
            environment.put("HEAPTAPE_LAYER_CALL_SITES", "1");
        }
    }

    private LiveTape begin(Header header, boolean aside) {
        try {
            LiveTape tape =
                    new LiveTape(TapeNames.claim(aside ? spools.get(0).folder.resolve("jvm.tape") : output), header);
            (aside ? ofJvms : tapes).add(tape);
            return tape;
        } catch (IOException e) {
            throw new HeaptapeException("cannot write " + output, e);
        }
    }

    private void mark(String name) {
        say.accept(
                follower.mark(name)
                        ? "heaptape: set " + Words.quote(name)
                        : "heaptape: no mark is set, since nothing is being recorded yet");
    }

    private void tick() {
        List<LiveTape> all = Stream.concat(tapes.stream(), ofJvms.stream()).toList();
        if (all.isEmpty()) {
            return;
        }
        marks.poll();
        if (++ticks % 3 == 0) {
            all.forEach(LiveTape::flush);
        }
        if (status != null) {
            long[] sum = new long[3];
            all.stream().map(LiveTape::figures).forEach(figures -> Arrays.setAll(sum, i -> sum[i] + figures[i]));
            long seconds = TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - began);
            status.accept(String.format(
                    Locale.ROOT,
                    "%d:%02d:%02d  %s  %s live  %s reserved%s",
                    seconds / 3600,
                    seconds / 60 % 60,
                    seconds % 60,
                    Words.count(sum[0], "frame"),
                    Sizes.format(sum[1]),
                    Sizes.format(sum[2]),
                    marks.takesEnter() ? "  Enter marks" : ""));
        }
    }

    @Override
    public void await(BooleanSupplier interrupted, BooleanSupplier recordedOtherwise) {
        long ended = System.nanoTime();
        long lastRecorded = ended;
        boolean told = false;
        for (long calm = ended; System.nanoTime() - calm < GRACE_NANOS; ) {
            calm = interrupted.getAsBoolean() ? calm : System.nanoTime();
            // A launcher may use Vulkan too, so what has been recorded need not be the game.
            boolean launching = !interrupted.getAsBoolean()
                    && !recordedOtherwise.getAsBoolean()
                    && System.nanoTime() - lastRecorded < LAUNCH_NANOS
                    && hasLeftovers();
            if (follower.anyRunning()) {
                lastRecorded = System.nanoTime();
            } else if (!launching) {
                break;
            }
            if (!told && calm - ended > GRACE_NANOS) {
                told = true;
                say.accept("heaptape: the command has ended, and left a program running; Ctrl-C ends the recording");
            }
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(50));
        }
        stop();
    }

    /** Whether anything that the command started is still there. */
    private boolean hasLeftovers() {
        return job != null
                ? job.hasOthers()
                : ProcessTree.carrying(FOLDER_VARIABLE, spools.get(0).folder.toString(), 0)
                        .findAny()
                        .isPresent();
    }

    @Override
    public List<Path> tapes() {
        return tapes.stream().map(tape -> tape.file).toList();
    }

    @Override
    public void finish(boolean outranked) {
        for (LiveTape tape : outranked ? List.<LiveTape>of() : ofJvms) {
            try {
                tape.file = Files.move(tape.file, TapeNames.claim(output), StandardCopyOption.REPLACE_EXISTING);
            } catch (IOException e) {
                throw new HeaptapeException("cannot write " + output, e);
            }
            tapes.add(tape);
        }
        tapes.forEach(tape -> tape.report(say));
    }

    @Override
    public String whyNothing() {
        if (follower.stopped() != null) {
            return "recording stopped before the first allocation: " + Words.printable(follower.stopped());
        }
        return follower.sawAny()
                ? NO_MEMORY
                : "the program created no Vulkan instance and device, or the layer did not record it. "
                        + layer.obstacles();
    }

    private void stop() {
        follower.finish();
        ticker.shutdown();
        try {
            ticker.awaitTermination(5, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        Optional.ofNullable(status).ifPresent(line -> line.accept(""));
    }

    @Override
    public void close() {
        stop();
        symbolizer.close();
        spools.forEach(Spool::close);
    }
}
