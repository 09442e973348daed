package io.heaptape.importer.layer;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.testing.Cli;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LayerStreamTest {
    private static final long[] GPU = {1, 1, 4096, 0, 0, 0, 0, 1, 1, 1L << 30, 1, 0, 7};

    @TempDir
    Path folder;

    private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();

    private void varint(long value) {
        long rest = value;
        for (; (rest & ~0x7fL) != 0; rest >>>= 7) {
            bytes.write((int) (rest | 0x80));
        }
        bytes.write((int) rest);
    }

    private LayerStreamTest put(int op, long device, long... numbers) {
        if (bytes.size() == 0) {
            bytes.writeBytes(LayerStream.MAGIC);
        }
        LongStream.of(op, device, 1, 0, numbers.length).forEach(this::varint);
        LongStream.of(numbers).forEach(this::varint);
        varint(0);
        return this;
    }

    private LayerStreamTest oneBuffer(long device) {
        return put(1, device, GPU)
                .put(3, device, 50, 0, 0, 4096, 0, 0, 0)
                .put(8, device, 60, 0x80, 0, 100)
                .put(11, device, 60, 0, 0, 50, 0, 128, 64, 1, 0, 0);
    }

    private Path file() throws IOException {
        return Files.write(folder.resolve("game.raw"), bytes.toByteArray());
    }

    @Test
    void twoDevicesMayHaveTheSameHandlesAndWhatOutlivesItsDeviceLeaks() throws IOException {
        oneBuffer(1).oneBuffer(2).put(2, 1).put(99, 2, 1, 2, 3).put(13, 7);
        Cli replay =
                Cli.run("replay", file(), "--allocator", "recorded", "--json").expect(0);
        assertThat(List.of(
                        replay.json().number("allocations"),
                        replay.json().number("floorBytes"),
                        replay.json().number("frames")))
                .containsExactly(2L, 256L, 0L);
        assertThat(replay.err()).contains("leak: #1", "live-at-stop: 128 B");
    }

    @Test
    void aFileThatEndsWithinARecordKeepsTheRest() throws IOException {
        oneBuffer(1);
        bytes.write(13);
        assertThat(Cli.run("info", file()).expect(0).err()).contains("records end within one");
    }

    @Test
    void aSecondGpuIsAGap() throws IOException {
        long[] other = GPU.clone();
        other[9]++;
        oneBuffer(1).put(1, 2, other).put(3, 2, 50, 0, 0, 4096, 0, 0, 0);
        assertThat(Cli.run("info", file()).expect(0).err()).contains("second GPU");
    }

    @Test
    void damageIsRefusedWithItsPlace() throws IOException {
        put(1, 1, GPU).put(3, 1, 50);
        assertThat(Cli.run("info", file()).refusal())
                .endsWith("game.raw, byte 32: the layer's records are damaged: a record of op 3 has only 1 number");
        bytes.reset();
        put(1, 1, new long[300]);
        assertThat(Cli.run("info", file()).refusal()).contains("byte 8", "more than 256 numbers");
    }

    @Test
    void aFileOfTheFirstVersionThatStopsWhileItsDeviceLivesMayLackCalls() throws IOException {
        oneBuffer(1);
        assertThat(Cli.run("info", file()).expect(0).err()).contains("the last calls may be missing");
        put(2, 1);
        assertThat(Cli.run("info", file()).expect(0).err()).doesNotContain("missing");
    }

    @ParameterizedTest
    @CsvSource({"7,8,1", "7,7,0", "9,8,0"})
    void twoCardsOfOneModelDifferByTheirHandlesInOneInstance(long instance, long handle, int gaps) throws IOException {
        put(1, 1, LongStream.concat(LongStream.of(GPU), LongStream.of(7, 7)).toArray())
                .put(3, 1, 50, 0, 0, 4096, 0, 0, 0);
        put(
                        1,
                        2,
                        LongStream.concat(LongStream.of(GPU), LongStream.of(instance, handle))
                                .toArray())
                .put(3, 2, 50, 0, 0, 4096, 0, 0, 0);
        assertThat(Runs.only(Event.Note.class, Runs.events(file()))).hasSize(gaps);
    }

    /** A stream of the second version: a device and a block, some bytes, and a present. */
    private byte[] second(byte[] between) {
        ByteBuffer stream = ByteBuffer.allocate(1 << 14)
                .order(ByteOrder.LITTLE_ENDIAN)
                .put(StreamHead.MAGIC)
                .position(StreamHead.BYTES);
        for (Runnable record : List.<Runnable>of(() -> put(1, 1, GPU), () -> put(3, 1, 50, 0, 0, 4096, 0, 0, 0), () -> {
            stream.put(between);
            put(13, 1);
        })) {
            bytes.reset();
            record.run();
            byte[] body = Arrays.copyOfRange(bytes.toByteArray(), 8, (bytes.size() + 3) & ~3);
            stream.putInt(Integer.MIN_VALUE | (4 + body.length)).put(body);
        }
        return Arrays.copyOf(stream.putLong(8, stream.position()).array(), stream.position());
    }

    private List<Op> ops(byte[] stream) throws IOException {
        return Runs.events(Files.write(folder.resolve("game.raw"), stream)).stream()
                .map(Event::op)
                .toList();
    }

    @Test
    void callsThatNeverReturnedArePassedOver() throws IOException {
        byte[] claimedAndBegun = {0, 0, 0, 0, 0, 0, 0, 0, 12, 0, 0, 0, 13, 1, 1, 0, 0, 0, 0, 0};
        assertThat(ops(second(claimedAndBegun))).containsExactly(Op.BLOCK_ALLOCATE, Op.FRAME);
    }

    @Test
    void aFileThatIsCutEvenBetweenRecordsOrHasLostAPageGetsAGap() throws IOException {
        byte[] whole = second(new byte[0]);
        for (int cut = 1; cut <= 12; cut++) {
            assertThat(ops(Arrays.copyOf(whole, whole.length - cut))).containsExactly(Op.BLOCK_ALLOCATE, Op.GAP);
        }
        assertThat(ops(second(new byte[4096]))).containsExactly(Op.BLOCK_ALLOCATE, Op.GAP);
    }

    @Test
    void aRecordOfNoPossibleSizeOrANewerVersionIsRefused() throws IOException {
        byte[] stream = second(new byte[] {5, 0, 0, 0});
        assertThat(Cli.run("info", Files.write(folder.resolve("a.raw"), stream)).refusal())
                .contains("a.raw, byte 176", "cannot have 5 bytes");
        stream[7] = '3';
        assertThat(Cli.run("info", Files.write(folder.resolve("a.raw"), stream)).refusal())
                .contains("newer version");
    }
}
