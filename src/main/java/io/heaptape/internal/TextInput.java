package io.heaptape.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heaptape.HeaptapeException;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.nio.charset.CodingErrorAction;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * The one place where text files are decoded. It undoes gzip, reads UTF-8, UTF-16 and UTF-32 with or without a
 * byte-order mark, and takes any line ending.
 */
public final class TextInput implements AutoCloseable {
    /** The most characters in one line, and in a file that is read whole. */
    public static final int MAX_CHARS = 32 << 20;

    private static final int BUFFER = 1 << 16;

    private final String name;
    private final InputStream in;
    private final CharsetDecoder decoder;
    private final ByteBuffer bytes = ByteBuffer.allocate(BUFFER).flip();
    private final CharBuffer chars = CharBuffer.allocate(BUFFER).flip();
    private boolean drained;
    private boolean afterCarriageReturn;
    private boolean midLine;
    private long line;

    private TextInput(String name, InputStream raw) throws IOException {
        this.name = name;
        PushbackInputStream source = new PushbackInputStream(unzipped(raw), 4);
        byte[] start = peek(source);
        this.in = source;
        this.decoder = charset(Arrays.copyOf(start, 4), start.length).newDecoder();
    }

    public static TextInput open(Path file) {
        return of(file.toString(), openBytes(file));
    }

    /** Opens a file's bytes, with a clear error if that cannot be done. */
    public static InputStream openBytes(Path file) {
        if (Files.isDirectory(file)) {
            throw new HeaptapeException(file.toString(), "is a folder, not a file");
        }
        try {
            return Files.newInputStream(file);
        } catch (IOException e) {
            throw new HeaptapeException(file.toString(), e);
        }
    }

    /** Takes over a stream, and closes it in the end. */
    public static TextInput of(String name, InputStream in) {
        try {
            return new TextInput(name, in);
        } catch (IOException e) {
            close(name, in);
            throw unreadable(name, e);
        }
    }

    /** The whole text of a file, with {@code \n} after every line. */
    public static String read(Path file) {
        try (TextInput input = open(file)) {
            return input.rest();
        }
    }

    /** The stream's bytes, with gzip undone if it has that. */
    public static InputStream unzipped(InputStream raw) throws IOException {
        PushbackInputStream source = new PushbackInputStream(raw, 4) {
            // GZIPInputStream takes "nothing available" between joined members for the end, and a pipe cannot tell.
            @Override
            public int available() {
                return 1;
            }
        };
        byte[] start = peek(source);
        return start.length >= 2 && start[0] == 0x1f && start[1] == (byte) 0x8b
                ? new GZIPInputStream(source, BUFFER)
                : source;
    }

    private static byte[] peek(PushbackInputStream in) throws IOException {
        byte[] start = in.readNBytes(4);
        in.unread(start);
        return start;
    }

    /** Every format that we read starts with an ASCII character, so zero bytes give away a wide encoding. */
    private static Charset charset(byte[] b, int length) {
        if (length == 4 && b[0] == 0 && b[1] == 0) {
            return Charset.forName("UTF-32BE");
        }
        if (length == 4 && b[2] == 0 && b[3] == 0) {
            return Charset.forName("UTF-32LE");
        }
        if (length >= 2 && (b[0] == 0 || (b[0] == (byte) 0xfe && b[1] == (byte) 0xff))) {
            return StandardCharsets.UTF_16BE;
        }
        if (length >= 2 && (b[1] == 0 || (b[0] == (byte) 0xff && b[1] == (byte) 0xfe))) {
            return StandardCharsets.UTF_16LE;
        }
        return UTF_8;
    }

    public String name() {
        return name;
    }

    /** The number of the line last returned, from 1. */
    public long line() {
        return line;
    }

    /** The start of the text, without using it up, so that its format can be told. */
    public String preview() {
        if (!chars.hasRemaining()) {
            fill();
        }
        return withoutMark(chars.toString());
    }

    /** The next line that is not blank, or null at the end. */
    public @Nullable String nextFilledLine() {
        String text = nextLine();
        while (text != null && text.isBlank()) {
            text = nextLine();
        }
        return text;
    }

    /** All that is left, with {@code \n} after every line. */
    public String rest() {
        StringBuilder text = new StringBuilder();
        for (String next = nextLine(); next != null; next = nextLine()) {
            if (text.append(next).append('\n').length() > MAX_CHARS) {
                throw new HeaptapeException(name, "is longer than the limit of " + MAX_CHARS + " characters");
            }
        }
        return text.toString();
    }

    /** From here on, bytes that are not text are read as U+FFFD. */
    public void tolerateBadBytes() {
        decoder.onMalformedInput(CodingErrorAction.REPLACE);
    }

    /** The next line, or null at the end. */
    public @Nullable String nextLine() {
        return next(Integer.MAX_VALUE);
    }

    /** The next line, or the next piece of one that is long; null at the end. */
    public @Nullable String nextPiece() {
        return next(BUFFER);
    }

    /** Whether the line goes on after the last piece. */
    public boolean midLine() {
        return midLine;
    }

    private @Nullable String next(int enough) {
        StringBuilder text = new StringBuilder();
        while (chars.hasRemaining() || fill()) {
            char[] buffer = chars.array();
            int start = chars.position();
            if (afterCarriageReturn && buffer[start] == '\n') {
                start++;
            }
            int end = start;
            while (end < chars.limit() && buffer[end] != '\n' && buffer[end] != '\r') {
                end++;
            }
            if (text.append(buffer, start, end - start).length() > MAX_CHARS) {
                throw new HeaptapeException(
                        name + ":" + (line + 1), "the line is longer than the limit of " + MAX_CHARS + " characters");
            }
            boolean ended = end < chars.limit();
            afterCarriageReturn = ended && buffer[end] == '\r';
            chars.position(ended ? end + 1 : end);
            if (ended || text.length() >= enough) {
                return piece(text, ended);
            }
        }
        return text.isEmpty() ? null : piece(text, true);
    }

    private String piece(StringBuilder text, boolean ended) {
        line += midLine ? 0 : 1;
        midLine = !ended;
        return withoutMark(text.toString());
    }

    /** Files that were joined end to end have a byte-order mark at the start of later lines too. */
    private static String withoutMark(String text) {
        return text.startsWith("\ufeff") ? text.substring(1) : text;
    }

    /** Decodes up to the first bad byte, and fails only when that comes next, so that the error has the right line. */
    private boolean fill() {
        if (!drained) {
            bytes.compact();
            try {
                int wanted = bytes.remaining();
                int read = in.readNBytes(bytes.array(), bytes.position(), wanted);
                drained = read < wanted;
                bytes.position(bytes.position() + read).flip();
            } catch (IOException e) {
                throw unreadable(line == 0 ? name : name + ", after line " + line, e);
            }
        }
        CoderResult result = decoder.decode(bytes, chars.clear(), drained);
        if (result.isError() && chars.position() == 0) {
            throw new HeaptapeException(
                    name + ":" + (midLine ? line : line + 1),
                    "is not " + decoder.charset() + " text; if it is text, save it as UTF-8");
        }
        return chars.flip().hasRemaining();
    }

    /** The error for a failed read of a stream that may be gzip. */
    public static HeaptapeException unreadable(String place, IOException e) {
        if (e instanceof EOFException) {
            return new HeaptapeException(place, "the gzip data is cut short");
        }
        return e instanceof ZipException
                ? new HeaptapeException(place, "the gzip data is damaged: " + e.getMessage())
                : new HeaptapeException(place, e);
    }

    @Override
    public void close() {
        close(name, in);
    }

    private static void close(String name, InputStream in) {
        try {
            in.close();
        } catch (IOException e) {
            throw new HeaptapeException(name, e);
        }
    }
}
