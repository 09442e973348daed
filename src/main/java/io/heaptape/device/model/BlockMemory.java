package io.heaptape.device.model;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.Sizes;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;

/**
 * The bytes behind a simulated block. Large ones are sparse temporary files, mapped into memory: untouched pages cost
 * nothing, and, unlike with native memory, a buffer that is used after its block was freed cannot crash the JVM.
 */
@FunctionalInterface
interface BlockMemory {
    ByteBuffer range(long offset, int size);

    /** Hands out the backings of one device, and uses discarded ones again. Vulkan leaves the content of new memory undefined. */
    final class Store {
        private static final long SMALLEST_FILE = 64 * Sizes.KIB;
        private static final long LARGEST_BUFFER = Sizes.GIB;

        private final FileMapper mapper;
        private final Map<Long, Deque<BlockMemory>> spares = new HashMap<>();
        private final List<FileChannel> open = new ArrayList<>();

        Store(FileMapper mapper) {
            this.mapper = mapper;
        }

        private static long capacity(long size) {
            return Math.max(1, Long.highestOneBit(size - 1) << 1);
        }

        private Deque<BlockMemory> spares(long size) {
            return spares.computeIfAbsent(capacity(size), unused -> new ArrayDeque<>());
        }

        BlockMemory take(long size) {
            if (!spares(size).isEmpty()) {
                return spares(size).pop();
            }
            try {
                return size > LARGEST_BUFFER ? windows() : whole((int) capacity(size));
            } catch (IOException e) {
                throw failure(e);
            }
        }

        void discard(BlockMemory backing, long size) {
            spares(size).push(backing);
        }

        private BlockMemory whole(int capacity) throws IOException {
            ByteBuffer buffer;
            if (capacity < SMALLEST_FILE) {
                buffer = ByteBuffer.allocateDirect(capacity);
            } else {
                // A mapping outlives its channel.
                try (FileChannel file = sparseFile()) {
                    buffer = mapper.map(file, 0, capacity);
                }
            }
            return (offset, size) -> buffer.slice((int) offset, size);
        }

        /** A file that no one buffer covers. Its windows overlap, so that nearly every range lies within one. */
        private BlockMemory windows() throws IOException {
            FileChannel file = sparseFile();
            open.add(file);
            Map<Long, ByteBuffer> windows = new HashMap<>();
            return (offset, size) -> {
                long start = offset % LARGEST_BUFFER + size > Integer.MAX_VALUE ? offset : offset & -LARGEST_BUFFER;
                return windows.computeIfAbsent(start, unused -> window(file, start))
                        .slice((int) (offset - start), size);
            };
        }

        private ByteBuffer window(FileChannel file, long start) {
            try {
                return mapper.map(file, start, Integer.MAX_VALUE);
            } catch (IOException e) {
                throw failure(e);
            }
        }

        void clear() {
            spares.clear();
            mapper.close();
            try {
                while (!open.isEmpty()) {
                    open.remove(open.size() - 1).close();
                }
            } catch (IOException e) {
                throw failure(e);
            }
        }

        private static FileChannel sparseFile() throws IOException {
            String name =
                    "heaptape-" + Long.toHexString(ThreadLocalRandom.current().nextLong()) + ".memory";
            return FileChannel.open(
                    Path.of(System.getProperty("java.io.tmpdir"), name),
                    StandardOpenOption.CREATE_NEW,
                    StandardOpenOption.SPARSE,
                    StandardOpenOption.READ,
                    StandardOpenOption.WRITE,
                    StandardOpenOption.DELETE_ON_CLOSE);
        }

        private static HeaptapeException failure(IOException e) {
            return new HeaptapeException("cannot back simulated memory in " + System.getProperty("java.io.tmpdir"), e);
        }
    }
}
