package io.heaptape.internal.files;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** An array of longs in a temporary file, of which a few pages are in memory. It is all zeros at first. Not thread-safe. */
public final class LongFile implements AutoCloseable {
    private static final int PAGE_LONGS = 512;
    private static final int PAGES = 512;

    private static final class Page {
        final byte[] content = new byte[PAGE_LONGS * Long.BYTES];
        final ByteBuffer bytes = ByteBuffer.wrap(content);
        long number = -1;
        boolean changed;
    }

    private final List<Page> pages = Stream.generate(Page::new).limit(PAGES).toList();
    private @Nullable FileChannel file;

    public long get(long index) {
        return page(index).bytes.getLong(byteOf(index));
    }

    public void set(long index, long value) {
        Page page = page(index);
        page.bytes.putLong(byteOf(index), value);
        page.changed = true;
    }

    private static int byteOf(long index) {
        return (int) (index % PAGE_LONGS) * Long.BYTES;
    }

    private Page page(long index) {
        long number = index / PAGE_LONGS;
        Page page = pages.get((int) (number % PAGES));
        if (page.number != number) {
            try {
                swap(page, number);
            } catch (IOException e) {
                throw TemporaryFiles.failure(e);
            }
        }
        return page;
    }

    private void swap(Page page, long number) throws IOException {
        ByteBuffer bytes = page.bytes.duplicate();
        if (page.changed && file == null) {
            file = FileChannel.open(
                    TemporaryFiles.create(".table"),
                    StandardOpenOption.READ,
                    StandardOpenOption.WRITE,
                    StandardOpenOption.DELETE_ON_CLOSE);
        }
        while (file != null && page.changed && bytes.hasRemaining()) {
            file.write(bytes, page.number * bytes.capacity() + bytes.position());
        }
        Arrays.fill(page.content, (byte) 0);
        bytes.clear();
        while (file != null
                && bytes.hasRemaining()
                && file.read(bytes, number * bytes.capacity() + bytes.position()) > 0) {}
        page.number = number;
        page.changed = false;
    }

    @Override
    public void close() {
        try {
            if (file != null) {
                file.close();
            }
        } catch (IOException e) {
            throw TemporaryFiles.failure(e);
        }
    }
}
