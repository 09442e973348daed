package io.heaptape.importer.gfxr;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.Fields;
import io.heaptape.internal.TextInput;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What a binary GFXReconstruct capture says of itself, which not every converter passes on.
 *
 * @param notes the layer's notes on devices, as the converter of 1.x would write them
 * @param version that of the layer that wrote it, or empty
 */
public record GfxrFile(List<Fields> notes, String version) {
    private static final int META_BLOCK = 3;
    private static final int ANNOTATION_BLOCK = 4;
    private static final int DEVICE_PROPERTIES = 11;
    private static final int MEMORY_PROPERTIES = 12;
    /** More than any block that is read here. */
    private static final int LARGEST = 1 << 14;

    private static final int MOST_NOTES = 1 << 12;
    private static final Pattern VERSION = Pattern.compile("\"gfxrecon-version\":\\s*\"([\\d.]+)");

    public static boolean isCapture(byte[] start) {
        return new String(start, StandardCharsets.ISO_8859_1).startsWith("GFXR");
    }

    /** Walks the blocks, each a length and a type before its content. Damage among them is the converter's to report. */
    static GfxrFile read(String name, Path capture) throws IOException {
        List<Fields> notes = new ArrayList<>();
        String version = "";
        long length = Files.size(capture);
        try (InputStream in = new BufferedInputStream(TextInput.openBytes(capture), 1 << 16)) {
            // After the magic come two version numbers and a count of options, which the converter trusts, and can hang
            // on.
            ByteBuffer header = next(in, 16);
            if (header.remaining() < 16 || Integer.toUnsignedLong(header.getInt(12)) > 1024) {
                throw new HeaptapeException(name + ", byte 12", "the capture's header is damaged");
            }
            try {
                in.skipNBytes(8L * header.getInt(12));
                for (ByteBuffer block = next(in, 12);
                        block.hasRemaining() && notes.size() < MOST_NOTES;
                        block = next(in, 12)) {
                    long size = block.getLong();
                    int type = block.getInt();
                    if (size < 0 || size > length) {
                        break;
                    } else if (type == META_BLOCK && size < LARGEST) {
                        note(name, next(in, (int) size)).ifPresent(notes::add);
                    } else if (type == ANNOTATION_BLOCK && size < LARGEST && version.isEmpty()) {
                        Matcher found = VERSION.matcher(StandardCharsets.ISO_8859_1.decode(next(in, (int) size)));
                        version = found.find() ? found.group(1) : "";
                    } else {
                        in.skipNBytes(size);
                    }
                }
            } catch (EOFException | BufferUnderflowException e) {
                // What came before the end still holds.
            }
        }
        return new GfxrFile(notes, version);
    }

    private static ByteBuffer next(InputStream in, int bytes) throws IOException {
        return ByteBuffer.wrap(in.readNBytes(bytes)).order(ByteOrder.LITTLE_ENDIAN);
    }

    private static Optional<Fields> note(String source, ByteBuffer block) {
        int command = block.getInt() & 0xffff;
        if (command != DEVICE_PROPERTIES && command != MEMORY_PROPERTIES) {
            return Optional.empty();
        }
        block.getLong(); // The thread.
        Fields args = fields(source, Map.of("physical_device_id", block.getLong()));
        if (command == DEVICE_PROPERTIES) {
            // Five numbers, a UUID, and the length of the name, which is the rest.
            block.get(new byte[5 * 4 + 16 + 4]);
            args.put("device_name", UTF_8.decode(block).toString().replace("\0", ""));
        } else {
            long types = unsigned(block);
            long heaps = unsigned(block);
            args.put(
                    "memory_types",
                    Stream.generate(() -> fields(
                                    source, Map.of("property_flags", unsigned(block), "heap_index", unsigned(block))))
                            .limit(types)
                            .toList());
            args.put(
                    "memory_heaps",
                    Stream.generate(() -> fields(
                                    source,
                                    Map.of("size", Long.toUnsignedString(block.getLong()), "flags", unsigned(block))))
                            .limit(heaps)
                            .toList());
        }
        return Optional.of(fields(
                source,
                Map.of(
                        "name",
                        command == DEVICE_PROPERTIES
                                ? "SetDevicePropertiesCommand"
                                : "SetDeviceMemoryPropertiesCommand",
                        "args",
                        args)));
    }

    private static long unsigned(ByteBuffer block) {
        return Integer.toUnsignedLong(block.getInt());
    }

    private static Fields fields(String source, Map<String, Object> values) {
        Fields fields = new Fields(source, 0);
        values.forEach(fields::put);
        return fields;
    }
}
