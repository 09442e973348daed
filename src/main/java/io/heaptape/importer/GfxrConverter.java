package io.heaptape.importer;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.OutputFile;
import io.heaptape.internal.TemporaryFiles;
import io.heaptape.internal.TextInput;
import io.heaptape.trace.Trace;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;

/** Streams a binary GFXReconstruct capture through that project's {@code gfxrecon-convert}. */
final class GfxrConverter {
    /** Reads the converter's JSON. */
    interface JsonReader {
        Trace read(InputStream json) throws IOException;
    }

    private GfxrConverter() {}

    static boolean isCapture(byte[] start) {
        return new String(start, StandardCharsets.ISO_8859_1).startsWith("GFXR");
    }

    /** Reads a capture that was gzipped or piped. The converter takes only a plain file. */
    static Trace read(String name, InputStream capture, JsonReader reader) throws IOException {
        Path copy = TemporaryFiles.create(".gfxr");
        try {
            Files.copy(capture, copy, StandardCopyOption.REPLACE_EXISTING);
            return read(name, copy, reader);
        } finally {
            OutputFile.delete(copy);
        }
    }

    static Trace read(String name, Path capture, JsonReader reader) throws IOException {
        requireSaneHeader(name, capture);
        Path log = TemporaryFiles.create(".log");
        try {
            Process process = start(name, capture, log);
            try (InputStream json = process.getInputStream()) {
                Trace trace = reader.read(json);
                if (process.onExit().join().exitValue() != 0) {
                    trace.close();
                    throw failure(name, log);
                }
                return trace;
            } catch (HeaptapeException e) {
                throw !process.isAlive() && process.exitValue() != 0 && Files.size(log) > 0 ? failure(name, log) : e;
            } finally {
                process.destroy();
            }
        } finally {
            Files.delete(log);
        }
    }

    /** After the magic come two version numbers and a count of options, which the converter trusts, and can hang on. */
    private static void requireSaneHeader(String name, Path capture) throws IOException {
        try (InputStream in = TextInput.openBytes(capture)) {
            ByteBuffer header = ByteBuffer.wrap(in.readNBytes(16)).order(ByteOrder.LITTLE_ENDIAN);
            if (header.remaining() < 16 || Integer.toUnsignedLong(header.getInt(12)) > 1024) {
                throw new HeaptapeException(name + ", byte 12", "the capture's header is damaged");
            }
        }
    }

    private static Process start(String name, Path capture, Path log) {
        try {
            return new ProcessBuilder(
                            "gfxrecon-convert",
                            "--output",
                            "stdout",
                            capture.toAbsolutePath().toString())
                    .redirectError(log.toFile())
                    .start();
        } catch (IOException e) {
            throw new HeaptapeException(
                    name,
                    "reading a .gfxr takes gfxrecon-convert, which is not on the PATH; install the Vulkan SDK, or on Debian or Ubuntu gfxreconstruct");
        }
    }

    private static HeaptapeException failure(String name, Path log) throws IOException {
        String said = new String(Files.readAllBytes(log), UTF_8)
                .strip()
                .lines()
                .reduce((first, last) -> last)
                .orElse("it gave no reason");
        return new HeaptapeException(name, "gfxrecon-convert failed: " + said);
    }
}
