package io.heaptape.device.simulated;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.Sizes;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;

/**
 * The bytes behind a simulated block. Large ones are sparse temporary files, mapped into memory: untouched pages cost
 * nothing, and, unlike with native memory, a buffer that is used after its block was freed cannot crash the JVM.
 */
interface Backing {
    ByteBuffer range(long offset, int size);

    void discard();

    /**
     * Hands out backings, and uses discarded ones again, since Java unmaps a file only when it collects garbage. Vulkan
     * leaves the content of new memory undefined.
     */
    final class Store {
        private static final long SMALLEST_FILE = 64 * Sizes.KIB;
        private static final long LARGEST_BUFFER = Sizes.GIB;

        private final Map<Integer, Deque<ByteBuffer>> spares = new HashMap<>();

        Backing backing(long size) {
            if (size > LARGEST_BUFFER) {
                return new Windows(sparseFile());
            }
            int capacity = Math.max(1, Integer.highestOneBit((int) size - 1) << 1);
            Deque<ByteBuffer> spare = spares.computeIfAbsent(capacity, unused -> new ArrayDeque<>());
            return new Whole(spare.isEmpty() ? buffer(capacity) : spare.pop(), spare);
        }

        void clear() {
            spares.clear();
        }

        private static ByteBuffer buffer(int capacity) {
            if (capacity < SMALLEST_FILE) {
                return ByteBuffer.allocateDirect(capacity);
            }
            Backing file = new Windows(sparseFile());
            try {
                return file.range(0, capacity);
            } finally {
                file.discard();
            }
        }

        private static FileChannel sparseFile() {
            String name =
                    "heaptape-" + Long.toHexString(ThreadLocalRandom.current().nextLong()) + ".memory";
            try {
                return FileChannel.open(
                        Path.of(System.getProperty("java.io.tmpdir"), name),
                        StandardOpenOption.CREATE_NEW,
                        StandardOpenOption.SPARSE,
                        StandardOpenOption.READ,
                        StandardOpenOption.WRITE,
                        StandardOpenOption.DELETE_ON_CLOSE);
            } catch (IOException e) {
                throw failure(e);
            }
        }

        private static HeaptapeException failure(IOException e) {
            return new HeaptapeException("cannot back simulated memory in " + System.getProperty("java.io.tmpdir"), e);
        }
    }

    /** A block that one buffer covers. */
    record Whole(ByteBuffer buffer, Deque<ByteBuffer> spares) implements Backing {
        @Override
        public ByteBuffer range(long offset, int size) {
            return buffer.slice((int) offset, size);
        }

        @Override
        public void discard() {
            spares.push(buffer);
        }
    }

    /** A file of which each range is mapped by itself. Mappings outlive the channel. */
    record Windows(FileChannel file) implements Backing {
        @Override
        public ByteBuffer range(long offset, int size) {
            try {
                return file.map(FileChannel.MapMode.READ_WRITE, offset, size);
            } catch (IOException e) {
                throw Store.failure(e);
            }
        }

        @Override
        public void discard() {
            try {
                file.close();
            } catch (IOException e) {
                throw Store.failure(e);
            }
        }
    }
}
