package io.heaptape.trace;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.UnknownFieldSet;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.zip.CRC32;
import java.util.zip.InflaterInputStream;
import org.junit.jupiter.api.Test;

/** A reader that follows the text of proto/heaptape.proto and uses no class of Heaptape's, generated or not. */
class OutsideReaderTest {
    /** For each op, the values that it takes: id, block, request, size, offset, number and text. */
    private static final List<String> VALUES = List.of(
            "", "rn", "irn", "iior", "iosn", "i", "ios", "ios", "i", "tn", "", "t", "it", "t", "bnsn", "b", "bn", "b",
            "bos", "bos", "nnnsnn", "n");

    private final Map<Character, Iterator<Long>> columns = new HashMap<>();
    private final Map<Long, Long> blocks = new HashMap<>();
    private final List<String> texts = new ArrayList<>();
    private Iterator<ByteString> textColumn;
    private long events;
    private long allocations;
    private long peakReserved;

    private static Iterator<Long> column(UnknownFieldSet chunk, int field, boolean signed, boolean deltas)
            throws IOException {
        List<Long> values = new ArrayList<>();
        CodedInputStream in = ByteString.copyFrom(chunk.getField(field).getLengthDelimitedList())
                .newCodedInput();
        long value = 0;
        while (!in.isAtEnd()) {
            value = (deltas ? value : 0) + (signed ? in.readSInt64() : in.readUInt64());
            values.add(value);
        }
        return values.iterator();
    }

    /** Takes values, and returns the numbers among them. A request gives its size. */
    private List<Long> take(String letters) {
        List<Long> values = new ArrayList<>();
        for (char letter : letters.replace("r", "rs").toCharArray()) {
            if (letter == 't') {
                texts.add(textColumn.next().toStringUtf8());
            } else {
                values.add(columns.get(letter).next());
            }
        }
        return values;
    }

    private void chunk(UnknownFieldSet chunk) throws IOException {
        columns.putAll(Map.of(
                'i',
                column(chunk, 5, true, true),
                'b',
                column(chunk, 6, true, true),
                'r',
                column(chunk, 7, false, false),
                's',
                column(chunk, 8, false, false),
                'o',
                column(chunk, 9, false, false),
                'n',
                column(chunk, 10, true, false)));
        textColumn = chunk.getField(11).getLengthDelimitedList().iterator();
        for (Iterator<Long> ops = column(chunk, 2, false, false); ops.hasNext(); events++) {
            int op = ops.next().intValue();
            List<Long> values = take(VALUES.get(op));
            if (op == 2) {
                allocations++;
                take(List.of("", "bonn", "t").get(values.get(3).intValue()));
            } else if (op == 9) {
                take("i".repeat(values.get(0).intValue()));
            } else if (op == 14 && values.get(3) == 0) {
                blocks.put(values.get(0), values.get(2));
                peakReserved = Math.max(
                        peakReserved,
                        blocks.values().stream().mapToLong(size -> size).sum());
            } else if (op == 15) {
                blocks.remove(values.get(0));
            }
        }
        assertThat(columns.values()).noneMatch(Iterator::hasNext);
        assertThat(textColumn).isExhausted();
    }

    private void read(String path) throws IOException {
        ByteBuffer file = ByteBuffer.wrap(Files.readAllBytes(Path.of(path))).order(ByteOrder.LITTLE_ENDIAN);
        assertThat(HexFormat.of().formatHex(file.array(), 0, 12)).isEqualTo("89544150450d0a1a01000000");
        for (int at = 12; at < file.limit(); at += 17 + file.getInt(at + 1)) {
            assertThat(file.getInt(at + 13)).isEqualTo(crc(file.slice(at, 13)));
            assertThat(file.getInt(at + 9)).isEqualTo(crc(file.slice(at + 17, file.getInt(at + 1))));
            UnknownFieldSet message = UnknownFieldSet.parseFrom(
                    new InflaterInputStream(new ByteArrayInputStream(file.array(), at + 17, file.getInt(at + 1))));
            if (file.get(at) == 'C') {
                chunk(message);
            } else if (file.get(at) == 'E') {
                assertThat(message.getField(1).getVarintList()).containsExactly(events);
            }
        }
    }

    private static int crc(ByteBuffer bytes) {
        CRC32 crc = new CRC32();
        crc.update(bytes);
        return (int) crc.getValue();
    }

    @Test
    void readsAGame() throws IOException {
        read("traces/warzone2100-skirmish.tape");
        assertThat(List.of(events, allocations, peakReserved)).containsExactly(17_600L, 4226L, 238_567_424L);
        assertThat(texts).contains("texpages/page-22-fx.png");
    }

    @Test
    void readsEveryOp() throws IOException {
        read("src/test/resources/format-1/every-op.tape");
        assertThat(texts).containsExactly("too-large", "late", "ring", "", "level loaded", "sparse binding");
    }
}
