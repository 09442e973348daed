package io.heaptape.record;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.AllocationException;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.Request;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.Kind;
import io.heaptape.device.MemoryFlags;
import io.heaptape.device.Profiles;
import io.heaptape.device.simulated.SimulatedDevice;
import io.heaptape.importer.Traces;
import io.heaptape.internal.Sizes;
import io.heaptape.replay.Finding;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Observer;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import io.heaptape.trace.Trace;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class RecorderTest {
    private static final Request SMALL = Request.builder(64).build();

    @TempDir
    Path folder;

    private final Device device = new SimulatedDevice(Profiles.named("mali-g52"));
    private final List<String> warnings = new CopyOnWriteArrayList<>();

    private Path tape() {
        return folder.resolve("game.tape");
    }

    private Result replay(String allocator, Observer... observers) {
        try (Trace trace = Traces.open(tape())) {
            return new Run(trace, Runs.allocator(allocator), DeviceChoice.RECORDED).run(observers);
        }
    }

    /** Random work, returning where each allocation was placed. */
    private static List<Outcome.Placed> work(Recorder recorder, long seed, int steps) {
        Random random = new Random(seed);
        List<Allocation> live = new ArrayList<>();
        List<Outcome.Placed> placed = new ArrayList<>();
        for (int step = 0; step < steps; step++) {
            if (live.size() > 40 || (!live.isEmpty() && random.nextInt(3) == 0)) {
                recorder.destroy(live.remove(random.nextInt(live.size())));
                continue;
            }
            Allocation allocation = recorder.allocate(Request.builder(1 + random.nextInt(1 << (4 + random.nextInt(18))))
                    .alignment(1L << random.nextInt(10))
                    .kind(List.of(Kind.values()).get(random.nextInt(4)))
                    .preferred(random.nextBoolean() ? MemoryFlags.HOST_CACHED : 0)
                    .build());
            live.add(allocation);
            placed.add(new Outcome.Placed(
                    allocation.block().id(), allocation.offset(), allocation.type(), allocation.size()));
            if (random.nextInt(4) == 0) {
                recorder.map(allocation);
                recorder.flush(allocation);
                recorder.unmap(allocation);
            }
        }
        live.forEach(recorder::destroy);
        return placed;
    }

    @ParameterizedTest
    @MethodSource("io.heaptape.allocator.ContractTest#strategies")
    void aReplayWithTheSameConfigurationGivesIdenticalPlacements(String strategy) {
        List<Outcome.Placed> engine;
        try (Recorder recorder = Recorder.start(tape(), device, Allocators.named(strategy))) {
            engine = work(recorder, 1, 3000);
        }
        Runs.Log log = new Runs.Log();
        assertThat(replay(strategy, log).hasFinding()).isFalse();
        assertThat(log.placements()).hasSizeGreaterThan(1000).isEqualTo(engine);
        assertThat(log.events.equals(Runs.events(tape())))
                .as("the device calls are the same too")
                .isTrue();
    }

    @Test
    void eightThreadsGiveATraceThatReplaysExactly() throws Exception {
        ExecutorService threads = Executors.newFixedThreadPool(8);
        try (Recorder recorder = Recorder.start(tape(), device, Allocators.named("tlsf"))) {
            for (Future<?> job : IntStream.range(0, 8)
                    .mapToObj(seed -> threads.submit(() -> work(recorder, seed, 3000)))
                    .toList()) {
                job.get();
            }
        } finally {
            threads.shutdown();
        }
        Runs.Log log = new Runs.Log();
        Result result = replay("tlsf", log);
        assertThat(result.violations().count()
                        + result.warnings().count()
                        + replay("recorded").violations().count())
                .isZero();
        assertThat(log.events.equals(Runs.events(tape()))).isTrue();
        assertThat(Cli.run("info", "--json", tape()).json().number("threads")).isEqualTo(8);
    }

    @Test
    void recordsEveryCallAndItsFailures() {
        Request cached = Request.builder(100)
                .required(MemoryFlags.HOST_CACHED)
                .name("readback")
                .build();
        Request lazy =
                Request.builder(100).required(MemoryFlags.LAZILY_ALLOCATED).build();
        Request impossible =
                Request.builder(100).required(MemoryFlags.PROTECTED).build();
        try (Recorder recorder = Recorder.start(tape(), device, Allocators.named("passthrough"))) {
            assertThat(recorder.select(cached)).isEqualTo(1);
            assertThatThrownBy(() -> recorder.select(impossible)).isInstanceOf(AllocationException.class);
            assertThatThrownBy(() -> recorder.allocate(impossible)).isInstanceOf(AllocationException.class);
            Allocation allocation = recorder.allocate(cached);
            recorder.map(allocation);
            recorder.flush(allocation, 70, 10);
            recorder.invalidate(allocation);
            recorder.unmap(allocation);
            recorder.destroy(allocation);
            assertThatThrownBy(() -> recorder.destroy(allocation)).isInstanceOf(IllegalStateException.class);
            recorder.frame();
            recorder.mark("loaded");
            assertThatThrownBy(() -> recorder.map(recorder.allocate(lazy))).isInstanceOf(DeviceException.class);
            recorder.release();
        }
        assertThat(Runs.events(tape()))
                .containsExactly(
                        new Event.Select(cached, 1),
                        new Event.Select(impossible, -1),
                        new Event.Allocate(1, impossible, new Outcome.Failed("no-such-type")),
                        new Event.BlockAllocate(1, 1, 100, 0),
                        new Event.Allocate(2, cached, new Outcome.Placed(1, 0, 1, 100)),
                        new Event.BlockCall(Op.BLOCK_MAP, 1, 0),
                        new Event.Access(Op.MAP, 2, 0, Event.TO_END, false),
                        new Event.BlockSync(Op.BLOCK_FLUSH, 1, 64, 36),
                        new Event.Access(Op.FLUSH, 2, 70, 10, false),
                        new Event.BlockSync(Op.BLOCK_INVALIDATE, 1, 0, 100),
                        new Event.Access(Op.INVALIDATE, 2, 0, Event.TO_END, false),
                        new Event.Drop(Op.UNMAP, 2),
                        new Event.BlockCall(Op.BLOCK_UNMAP, 1, 0),
                        new Event.Drop(Op.DESTROY, 2),
                        new Event.BlockCall(Op.BLOCK_FREE, 1, 0),
                        new Event.Drop(Op.DESTROY, 2),
                        new Event.Frame(),
                        new Event.Note(Op.MARK, "loaded"),
                        new Event.BlockAllocate(2, 2, 100, 0),
                        new Event.Allocate(3, lazy, new Outcome.Placed(2, 0, 2, 100)),
                        new Event.Access(Op.MAP, 3, 0, Event.TO_END, true),
                        new Event.Release("", List.of()),
                        new Event.BlockCall(Op.BLOCK_FREE, 2, 0));
        assertThat(replay("recorded").hasFinding()).isFalse();
    }

    @Test
    @Timeout(60)
    void aHandleThatIsReusedBeforeItsDestroyReturnsGetsANewId() throws Exception {
        Allocation handle = Allocators.named("tlsf").create(device).allocate(SMALL);
        CountDownLatch freed = new CountDownLatch(1);
        CountDownLatch reused = new CountDownLatch(1);
        Allocator reusing = (Allocator) Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {Allocator.class}, (proxy, method, args) -> {
                    if (method.getName().equals("destroy")) {
                        freed.countDown();
                        reused.await();
                    }
                    return method.getName().equals("shutdown") ? List.of() : handle;
                });
        try (Recorder recorder = Recorder.start(tape(), device, unused -> reusing)) {
            assertThat(recorder.allocate(SMALL)).isSameAs(handle);
            Thread first = new Thread(() -> recorder.destroy(handle));
            first.start();
            freed.await();
            recorder.allocate(SMALL);
            reused.countDown();
            first.join();
        }
        Outcome placed = new Outcome.Placed(1, 0, 0, 64);
        assertThat(Runs.events(tape()))
                .containsExactly(
                        new Event.BlockAllocate(1, 0, Sizes.MIB, 0),
                        new Event.Allocate(1, SMALL, placed),
                        new Event.Drop(Op.DESTROY, 1),
                        new Event.Allocate(2, SMALL, placed));
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 50_000})
    void aFullDiskGivesOneWarningAndChangesNothingForTheEngine(int room) throws IOException {
        ByteArrayOutputStream written = new ByteArrayOutputStream();
        OutputStream disk = new FilterOutputStream(written) {
            @Override
            public void write(int b) throws IOException {
                if (written.size() == room) {
                    throw new IOException("No space left on device");
                }
                written.write(b);
            }
        };
        List<Outcome.Placed> expected;
        try (Recorder healthy =
                Recorder.start(tape(), new SimulatedDevice(device.profile()), Allocators.named("tlsf"))) {
            expected = work(healthy, 2, 40_000);
        }
        try (Recorder recorder =
                Recorder.start("game.tape", () -> disk, device, Allocators.named("tlsf"), warnings::add)) {
            assertThat(work(recorder, 2, 40_000).equals(expected)).isTrue();
        }
        assertThat(warnings)
                .containsExactly(
                        "recording has stopped, and the program goes on: cannot write game.tape: No space left on device");
    }

    @Test
    @Timeout(60)
    void eventsReachTheDiskWithoutAClose() throws Exception {
        try (Recorder recorder = Recorder.start(tape(), device, Allocators.named("tlsf"))) {
            recorder.mark("only");
            while (!Cli.run("dump", tape()).out().contains("only")) {
                Thread.sleep(20);
            }
            assertThat(Runs.rules(replay("tlsf").warnings())).containsExactly("cut-short");
        }
        assertThat(replay("tlsf").warnings().kept()).isEmpty();
    }

    @Test
    void anEngineNeedsOnlyProtobufAndItsTapeIsFinishedAtExit() {
        String classPath = Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
                .filter(entry -> entry.endsWith("classes") || entry.contains("protobuf-java"))
                .collect(Collectors.joining(File.pathSeparator));
        Cli.java(folder, "-cp", classPath, ForgetfulEngine.class.getName(), tape())
                .expect(0);
        Result result = replay("recorded");
        assertThat(result.cutShort()).isFalse();
        assertThat(result.warnings().kept())
                .singleElement()
                .extracting(Finding::message)
                .isEqualTo("#1 \"kept\" (buffer, 64 B) is never destroyed");
    }

    static final class ForgetfulEngine {
        public static void main(String[] args) {
            Recorder recorder = Recorder.start(
                    Path.of(args[0]),
                    new SimulatedDevice(Profiles.named("gtx1060")),
                    Allocators.named("tlsf:block=1MiB"));
            recorder.allocate(Request.builder(64).name("kept").build());
        }
    }
}
