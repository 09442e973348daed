package io.heaptape.device.model;

import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Maps files into memory. Left to itself, Java unmaps one only when it collects the buffer, which may be never. */
interface FileMapper extends AutoCloseable {
    /** Leaves its mappings to the collector, so that a buffer is safe to use for as long as anyone has it. */
    FileMapper LAZY = (file, offset, size) -> file.map(FileChannel.MapMode.READ_WRITE, offset, size);

    ByteBuffer map(FileChannel file, long offset, int size) throws IOException;

    /** Undoes every mapping, if this can. */
    @Override
    default void close() {}

    /**
     * A mapper that unmaps its files when it is closed. Java has had a supported way to do that since 22, and warns
     * about the older way since 24.
     */
    static FileMapper prompt() {
        return Runtime.version().feature() >= 22 ? new InArena() : new Cleaned();
    }

    /** Maps into an {@code Arena}. */
    final class InArena implements FileMapper {
        private @Nullable Object arena;

        @Override
        public ByteBuffer map(FileChannel file, long offset, int size) throws IOException {
            try {
                Class<?> type = Class.forName("java.lang.foreign.Arena");
                arena = arena != null ? arena : type.getMethod("ofShared").invoke(null);
                Method map =
                        FileChannel.class.getMethod("map", FileChannel.MapMode.class, long.class, long.class, type);
                Object segment = map.invoke(file, FileChannel.MapMode.READ_WRITE, offset, size, arena);
                return (ByteBuffer)
                        map.getReturnType().getMethod("asByteBuffer").invoke(segment);
            } catch (ReflectiveOperationException e) {
                throw e.getCause() instanceof IOException cause ? cause : new IOException(e);
            }
        }

        @Override
        public void close() {
            try {
                if (arena instanceof AutoCloseable open) {
                    open.close();
                }
            } catch (Exception e) {
                // It is closed already, or another thread is using a buffer, and then the mappings must stay.
            }
        }
    }

    /** Runs each buffer's cleaner. */
    final class Cleaned implements FileMapper {
        private final List<ByteBuffer> mapped = new ArrayList<>();

        @Override
        public ByteBuffer map(FileChannel file, long offset, int size) throws IOException {
            ByteBuffer buffer = LAZY.map(file, offset, size);
            mapped.add(buffer);
            return buffer;
        }

        @Override
        public void close() {
            try {
                for (ByteBuffer buffer : mapped) {
                    Field unsafe = Class.forName("sun.misc.Unsafe").getDeclaredField("theUnsafe");
                    unsafe.setAccessible(true);
                    unsafe.getType()
                            .getMethod("invokeCleaner", ByteBuffer.class)
                            .invoke(unsafe.get(null), buffer);
                }
            } catch (ReflectiveOperationException e) {
                // A runtime without that class leaves them to the collector.
            }
            mapped.clear();
        }
    }
}
