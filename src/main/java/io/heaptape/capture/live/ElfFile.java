package io.heaptape.capture.live;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** What the recorder needs to know of a Linux program or library. A file that is none has none of these. */
public final class ElfFile {
    private static final int MAGIC = 0x464c457f;
    private static final int MAX_NAME_BYTES = 1 << 20;

    private ElfFile() {}

    public static boolean is32Bit(File file) {
        try (RandomAccessFile in = new RandomAccessFile(file, "r")) {
            ByteBuffer head = read(in, 0, 8);
            return head.getInt(0) == MAGIC && head.get(4) == 1;
        } catch (IOException e) {
            return false;
        }
    }

    /** Whether it has its whole symbol table, and not only the names that it exports. */
    static boolean hasSymbols(File file) {
        boolean narrow = is32Bit(file);
        try (RandomAccessFile in = new RandomAccessFile(file, "r")) {
            ByteBuffer head = read(in, 0, 64);
            long sections = narrow ? head.getInt(32) : head.getLong(40);
            ByteBuffer ofNames =
                    read(in, sections + (long) head.getChar(narrow ? 46 : 58) * head.getChar(narrow ? 50 : 62), 40);
            long length = narrow ? ofNames.getInt(20) : ofNames.getLong(32);
            String names = ISO_8859_1
                    .decode(read(in, narrow ? ofNames.getInt(16) : ofNames.getLong(24), (int)
                            Math.max(0, Math.min(length, MAX_NAME_BYTES))))
                    .toString();
            return head.getInt(0) == MAGIC && names.contains(".symtab\0");
        } catch (IOException e) {
            return false;
        }
    }

    private static ByteBuffer read(RandomAccessFile in, long from, int length) throws IOException {
        byte[] bytes = new byte[length];
        in.seek(from);
        in.readFully(bytes);
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }
}
