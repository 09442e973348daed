package io.heaptape.capture.live;

import io.heaptape.HeaptapeException;
import io.heaptape.importer.layer.LayerCalls;
import io.heaptape.importer.layer.LayerStream;
import io.heaptape.importer.layer.Symbolizer;
import io.heaptape.internal.FilePaths;
import io.heaptape.internal.OutputFile;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.TemporaryFiles;
import io.heaptape.internal.Words;
import io.heaptape.internal.process.Family;
import io.heaptape.record.journal.TapeNames;
import io.heaptape.trace.Header;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One recording through Heaptape's layer. Each process that makes a Vulkan device connects to a socket, and its records
 * become tapes on a thread of its own.
 */
public final class NativeWay implements AutoCloseable {
    private static final String SOCKET_VARIABLE = "HEAPTAPE_LAYER_SOCKET";
    private static final long TICK_MILLIS = 200;

    /** How long a launcher's children get to start Vulkan, once the launcher itself has ended. */
    private static final long LAUNCH_NANOS = TimeUnit.SECONDS.toNanos(30);

    private final Path output;
    private final @Nullable Path aside;
    private final Consumer<String> say;
    private final @Nullable Consumer<String> status;
    private final Path socket;
    private final ServerSocketChannel server;
    private final List<LiveTape> tapes = new CopyOnWriteArrayList<>();
    private final List<LiveTape> ofJvms = new CopyOnWriteArrayList<>();
    private final Map<SocketChannel, Thread> readers = new ConcurrentHashMap<>();
    private final ScheduledExecutorService ticker = Executors.newSingleThreadScheduledExecutor();
    private final Marks marks = new Marks(this::mark);
    private final long began = System.nanoTime();
    private volatile boolean connected;
    private long ticks;

    /**
     * Starts to listen.
     *
     * @param aside where the tapes of JVMs wait to see whether the agent has recorded them better; null if there is no agent
     * @param status shows a line in place of the last, on a terminal
     */
    @SuppressWarnings("FutureReturnValueIgnored") // It ends with the executor.
    public NativeWay(Path output, @Nullable Path aside, Consumer<String> say, @Nullable Consumer<String> status) {
        this.output = output;
        this.aside = aside;
        this.say = say;
        this.status = status;
        try {
            // A socket's path must be short.
            Path usual = Path.of(System.getProperty("java.io.tmpdir")).toAbsolutePath();
            socket = Files.createTempDirectory(usual.toString().length() < 50 ? usual : Path.of("/tmp"), "heaptape-")
                    .resolve("layer");
            server =
                    ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(UnixDomainSocketAddress.of(socket), 256);
            server.configureBlocking(false);
        } catch (IOException e) {
            throw TemporaryFiles.failure(e);
        }
        ticker.scheduleWithFixedDelay(this::accept, 0, 20, TimeUnit.MILLISECONDS);
        ticker.scheduleWithFixedDelay(this::tick, 0, TICK_MILLIS, TimeUnit.MILLISECONDS);
    }

    public void enable(Map<String, String> environment, LayerBuild layer) {
        layer.enable(environment);
        environment.put(SOCKET_VARIABLE, socket.toString());
    }

    private synchronized void accept() {
        try {
            for (SocketChannel next = server.accept(); next != null; next = server.accept()) {
                SocketChannel channel = next;
                Thread reader = new Thread(() -> read(channel), "heaptape-layer");
                connected = true;
                readers.put(channel, reader);
                reader.start();
            }
        } catch (IOException e) {
            // Whoever could not connect says so itself.
        }
    }

    /** If this fails, the socket closes, and the layer stops with a line of its own. */
    private void read(SocketChannel channel) {
        try (channel) {
            LayerStream.read(
                    "the layer", Channels.newInputStream(channel), new LayerCalls(Symbolizer.NONE, this::begin));
        } catch (HeaptapeException e) {
            say.accept("warning: " + e.getMessage());
        } catch (IOException e) {
            say.accept("warning: " + new HeaptapeException("the layer", e).getMessage());
        } finally {
            readers.remove(channel);
        }
    }

    private LiveTape begin(Header header, boolean ofJvm) {
        try {
            LiveTape tape =
                    new LiveTape(TapeNames.claim(ofJvm && aside != null ? aside.resolve("jvm.tape") : output), header);
            (ofJvm && aside != null ? ofJvms : tapes).add(tape);
            return tape;
        } catch (IOException e) {
            throw new HeaptapeException("cannot write " + output, e);
        }
    }

    private List<LiveTape> all() {
        return Stream.concat(tapes.stream(), ofJvms.stream()).toList();
    }

    private void mark(String name) {
        all().forEach(tape -> tape.mark(name));
        say.accept(
                all().isEmpty()
                        ? "heaptape: no mark is set, since nothing is being recorded yet"
                        : "heaptape: set " + Words.quote(name));
    }

    private void tick() {
        List<LiveTape> all = all();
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

    /** Waits, once the command has ended, for what it has left running, unless {@code interrupted} says not to. */
    public void awaitPrograms(BooleanSupplier interrupted, BooleanSupplier anyRecorded) {
        long ended = System.nanoTime();
        boolean told = false;
        while (!interrupted.getAsBoolean()) {
            boolean launching = !connected
                    && !anyRecorded.getAsBoolean()
                    && System.nanoTime() - ended < LAUNCH_NANOS
                    && Family.carrying(SOCKET_VARIABLE, socket.toString(), 0)
                            .findAny()
                            .isPresent();
            accept();
            if (readers.isEmpty() && !launching) {
                return;
            }
            if (!told && System.nanoTime() - ended > TimeUnit.SECONDS.toNanos(2)) {
                told = true;
                say.accept("heaptape: the command has ended, and left a program running; Ctrl-C ends the recording");
            }
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(launching ? 100 : 5));
        }
    }

    /** Whether any process has made a Vulkan device. */
    public boolean connected() {
        return connected;
    }

    /** The files that it has written beside the output. */
    public List<Path> files() {
        return tapes.stream().map(tape -> tape.file).toList();
    }

    /** Moves the tapes of JVMs beside the output, for when the agent has recorded nothing. */
    public void keepJvms() {
        for (LiveTape tape : ofJvms) {
            try {
                tape.file = Files.move(tape.file, TapeNames.claim(output), StandardCopyOption.REPLACE_EXISTING);
            } catch (IOException e) {
                throw new HeaptapeException("cannot write " + output, e);
            }
            tapes.add(tape);
        }
    }

    public void report() {
        tapes.forEach(tape -> tape.report().forEach(say));
    }

    /** Ends every stream, which finishes its tapes. */
    @Override
    public void close() {
        ticker.shutdown();
        try (server) {
            ticker.awaitTermination(5, TimeUnit.SECONDS);
            accept();
            for (Map.Entry<SocketChannel, Thread> reader : Map.copyOf(readers).entrySet()) {
                // What has been sent is still read.
                reader.getValue().join(TICK_MILLIS);
                endInput(reader.getKey());
                reader.getValue().join();
            }
        } catch (IOException e) {
            throw TemporaryFiles.failure(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            OutputFile.delete(socket);
            OutputFile.delete(FilePaths.folderOf(socket));
            Optional.ofNullable(status).ifPresent(line -> line.accept(""));
        }
    }

    private static void endInput(SocketChannel channel) {
        try {
            channel.shutdownInput();
        } catch (IOException e) {
            // It has ended by itself.
        }
    }
}
