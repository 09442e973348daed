package io.heaptape.trace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.VmaParameters;
import io.heaptape.allocator.base.CustomPools;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.device.Profiles;
import io.heaptape.importer.Traces;
import io.heaptape.testing.Cli;
import io.heaptape.trace.proto.Wire;
import io.heaptape.trace.tape.TapeReader;
import io.heaptape.trace.tape.TapeWriter;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TapeTest {
    static final Header HEADER = new Header(
            "test",
            "game",
            new DeviceProfile(
                    "gpu",
                    Profiles.named("gtx1060").heaps(),
                    Profiles.named("gtx1060").types(),
                    Profiles.named("gtx1060").limits(),
                    Map.of(Kind.OPTIMAL_IMAGE, 1024L)),
            "mine",
            "1.0",
            true);

    private static final Request FULL = Request.builder(Long.MAX_VALUE)
            .alignment(1L << 40)
            .typeBits(0x80000001)
            .kind(Kind.OPTIMAL_IMAGE)
            .required(0x401)
            .preferred(2)
            .unwanted(8)
            .hostAccess(Request.HostAccess.RANDOM)
            .usage(1L << 40)
            .dedicated(Request.Dedicated.PREFERRED)
            .upper(true)
            .tag("level")
            .name("ciel \"étoilé\"\n")
            .inferred(true)
            .site("Game.load(Game.java:7)")
            .vma(new VmaParameters(7, 4, 2, 1, 3, true))
            .createInfo(new CreateInfo.Image(2, 37, 3, 4, 5, 6, 7, 8, 9))
            .build();
    private static final Request BUFFER =
            Request.builder(100).createInfo(new CreateInfo.Buffer(99, 4)).build();

    /** Every op, and every field away from its default. */
    static final List<Event> EVENTS = List.of(
            new Event.Select(FULL, 3),
            new Event.Select(BUFFER, -1),
            new Event.BlockAllocate(7, 3, 1L << 40, 0),
            new Event.BlockAllocate(0, 2, 55, -2),
            new Event.Allocate(Long.MAX_VALUE, BUFFER, new Outcome.Placed(7, 1L << 33, 3, 128)),
            new Event.Allocate(0, FULL, new Outcome.Failed("too-large")),
            new Event.Allocate(5, BUFFER, null),
            new Event.Alias(6, 5, 16, BUFFER),
            new Event.BlockCall(Op.BLOCK_MAP, 7, -5),
            new Event.Access(Op.MAP, 5, 1, 2, true),
            new Event.Access(Op.FLUSH, 5, 3, Event.TO_END, false),
            new Event.Access(Op.INVALIDATE, 5, 0, 4, false),
            new Event.BlockSync(Op.BLOCK_FLUSH, 7, 64, 128),
            new Event.BlockSync(Op.BLOCK_INVALIDATE, 7, 0, 64),
            new Event.Drop(Op.UNMAP, 5),
            new Event.BlockCall(Op.BLOCK_UNMAP, 7, 0),
            new Event.Name(5, "late"),
            new Event.Drop(Op.DESTROY, 6),
            new Event.Release("ring", List.of(5L, Long.MAX_VALUE)),
            new Event.Release("", List.of()),
            new Event.Frame(),
            new Event.PoolCreate(new CustomPools.Pool(3, 1, 4, 4096, 1, 2)),
            new Event.PoolCreate(new CustomPools.Pool(4, -1, 0, 0, 0, 0)),
            new Event.PoolDestroy(3),
            new Event.Note(Op.MARK, "level loaded"),
            new Event.Note(Op.GAP, "sparse binding"),
            new Event.BlockCall(Op.BLOCK_FREE, 7, 0));

    private static final List<Event> LATER_EVENTS = List.of(new Event.Misbind(7));

    @TempDir
    Path folder;

    /** Where each frame of the sample tape ends, and how many events there are by then. */
    private final TreeMap<Integer, Integer> frameEnds = new TreeMap<>();

    private byte[] tape() {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        TapeWriter writer = new TapeWriter("t", out, HEADER);
        frameEnds.put(out.size(), 0);
        for (int i = 1; i <= EVENTS.size(); i++) {
            writer.write(EVENTS.get(i - 1), i % 3, i * 1000L);
            if (i % 9 == 0) {
                writer.flush();
                frameEnds.put(out.size(), i);
            }
        }
        writer.finish();
        return out.toByteArray();
    }

    private static TapeReader reader(byte[] bytes) {
        return new TapeReader("t", new ByteArrayInputStream(bytes), UnaryOperator.identity());
    }

    private static List<Event> drain(TraceReader reader) {
        return Stream.generate(reader::next).takeWhile(Objects::nonNull).toList();
    }

    @Test
    void everyEventSurvivesATapeAndJsonLines() throws IOException {
        assertThat(Stream.concat(EVENTS.stream(), LATER_EVENTS.stream())
                        .map(Event::op)
                        .distinct())
                .containsExactlyInAnyOrder(Op.values());
        Path tape = Files.write(folder.resolve("t.tape"), tape());
        Path lines = Files.writeString(
                folder.resolve("t.jsonl"), Cli.run("dump", tape).expect(0).out());
        for (Path file : List.of(tape, lines)) {
            try (Trace trace = Traces.open(file);
                    TraceReader reader = trace.open()) {
                assertThat(trace.header()).isEqualTo(HEADER);
                for (int i = 1; i <= EVENTS.size(); i++) {
                    assertThat(List.of(reader.next(), reader.thread(), reader.micros()))
                            .containsExactly(EVENTS.get(i - 1), i % 3L, i * 1000L);
                }
                assertThat(reader.next()).isNull();
                assertThat(reader.cutShortAt()).isEmpty();
            }
        }
    }

    @Test
    void soDoTheEventsThatTheStoredFilesLackAndTheEnding() throws IOException {
        Ending ending = new Ending(
                true,
                List.of(7L, 9L),
                List.of(new Abandoned(
                        Abandoned.Sort.RESOURCE, Request.builder(64).name("sky").build(), 2, 192)),
                new DriverMemory(
                        List.of(new DriverMemory.Sample(5, 1, true, List.of(new DriverMemory.Heap(300, 900, 200)))),
                        List.of(
                                new DriverMemory.Swapchain(3, 640, 480, 1, 44, 0, 7),
                                new DriverMemory.Swapchain(2, 800, 600, 2, 50, 7, -1))),
                List.of("a remark"));
        Path tape = folder.resolve("t.tape");
        try (OutputStream out = Files.newOutputStream(tape)) {
            TapeWriter writer = new TapeWriter("t", out, Header.EMPTY);
            LATER_EVENTS.forEach(writer::write);
            writer.finish(ending);
        }
        for (Path file : List.of(
                tape,
                Files.writeString(
                        folder.resolve("t.jsonl"), Cli.run("dump", tape).out()))) {
            try (Trace trace = Traces.open(file);
                    TraceReader reader = trace.open()) {
                assertThat(drain(reader)).isEqualTo(LATER_EVENTS);
                assertThat(reader.ending()).isEqualTo(ending);
            }
        }
    }

    @Test
    void opsHaveTheNumbersOfTheProtoFile() {
        assertThat(Op.values())
                .allSatisfy(op ->
                        assertThat(Wire.Op.valueOf("OP_" + op).getNumber()).isEqualTo(op.number()));
    }

    @Test
    void aTapeCutAtAnyByteGivesItsWholeChunks() {
        byte[] whole = tape();
        for (int length = 1; length < whole.length; length++) {
            byte[] cut = Arrays.copyOf(whole, length);
            Map.Entry<Integer, Integer> last = frameEnds.floorEntry(length);
            if (last == null) {
                assertThatThrownBy(() -> reader(cut))
                        .hasMessage("t, byte " + length + ": the trace stops inside its header, before any event");
            } else {
                TapeReader reader = reader(cut);
                assertThat(drain(reader)).isEqualTo(EVENTS.subList(0, last.getValue()));
                assertThat(reader.cutShortAt()).hasValue(last.getKey());
            }
        }
    }

    @Test
    void anyFlippedBitIsAnErrorThatGivesThePosition() {
        byte[] whole = tape();
        for (int bit = 0; bit < 8 * whole.length; bit++) {
            byte[] damaged = whole.clone();
            int at = bit / 8;
            damaged[at] ^= (byte) (1 << (bit % 8));
            int frame = at < 8 ? 0 : at < 12 ? 8 : Objects.requireNonNullElse(frameEnds.floorKey(at), 12);
            assertThatThrownBy(() -> drain(reader(damaged)))
                    .isInstanceOf(HeaptapeException.class)
                    .hasMessageStartingWith("t, byte " + frame + ": ");
        }
    }

    @Test
    void aMissingChunkIsDamage() {
        byte[] whole = tape();
        List<Integer> ends = List.copyOf(frameEnds.keySet());
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        out.write(whole, 0, ends.get(1));
        out.write(whole, ends.get(2), whole.length - ends.get(2));
        assertThatThrownBy(() -> drain(reader(out.toByteArray())))
                .hasMessageContaining("a chunk is missing or out of order");
    }

    @Test
    void zerosInPlaceOfTheLastFramesAreACut() {
        byte[] bytes = tape();
        Arrays.fill(bytes, frameEnds.lowerKey(frameEnds.lastKey()), bytes.length, (byte) 0);
        TapeReader reader = reader(bytes);
        assertThat(drain(reader)).hasSize(18);
        assertThat(reader.cutShortAt()).isPresent();
    }

    @Test
    void aNewerVersionIsRefusedByName() {
        byte[] bytes = tape();
        bytes[8] = 2;
        assertThatThrownBy(() -> reader(bytes))
                .hasMessageContaining("format version 2, and this Heaptape reads version 1; use a newer release");
    }

    @Test
    void longTracesAndLongNamesSpreadOverChunks() {
        List<Event> events = IntStream.range(0, 40_000)
                .<Event>mapToObj(i -> i % 100 == 0
                        ? new Event.Note(Op.MARK, "é".repeat(Event.MAX_TEXT))
                        : new Event.Drop(Op.DESTROY, i))
                .toList();
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        TapeWriter writer = new TapeWriter("t", out, Header.EMPTY);
        events.forEach(writer::write);
        writer.finish();
        assertThat(drain(reader(out.toByteArray())).equals(events)).isTrue();
    }
}
