package io.heaptape.importer.gfxr;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.Fields;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.internal.files.TemporaryFiles;
import io.heaptape.trace.Trace;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Streams a binary GFXReconstruct capture through that project's {@code gfxrecon-convert}. */
public final class GfxrConverter {
    private static final String PROGRAM = "gfxrecon-convert";
    private static final Pattern VERSION = Pattern.compile("GFXReconstruct Version ([\\d.]+)");
    /** The status of a process that wrote on after its reader had left. */
    private static final int BROKEN_PIPE = 128 + 13;

    /** Reads the converter's JSON, given the notes in the capture itself. */
    public interface JsonReader {
        Trace read(InputStream json, List<Fields> notes) throws IOException;
    }

    private GfxrConverter() {}

    /** Reads a capture that was gzipped or piped. The converter takes only a plain file. */
    public static Trace read(String name, InputStream capture, JsonReader reader) throws IOException {
        Path copy = TemporaryFiles.create(".gfxr");
        try {
            Files.copy(capture, copy, StandardCopyOption.REPLACE_EXISTING);
            return read(name, copy, reader);
        } finally {
            OutputFile.delete(copy);
        }
    }

    public static Trace read(String name, Path capture, JsonReader reader) throws IOException {
        GfxrFile file = GfxrFile.read(name, capture);
        List<String> command = new ArrayList<>(List.of(PROGRAM, "--output", "stdout"));
        // Its default, an indented array, is several times as long.
        if (ask(name, "--help").contains("--format")) {
            command.addAll(List.of("--format", "jsonl"));
        }
        command.add(capture.toAbsolutePath().toString());
        Path log = TemporaryFiles.create(".log");
        try {
            Process process = start(name, new ProcessBuilder(command).redirectError(log.toFile()));
            Trace trace;
            try (InputStream json = process.getInputStream()) {
                trace = reader.read(json, file.notes());
                process.onExit().join();
            } catch (HeaptapeException e) {
                int status = process.onExit()
                        .thenApply(Process::exitValue)
                        .completeOnTimeout(0, 2, TimeUnit.SECONDS)
                        .join();
                throw status != 0 && status != BROKEN_PIPE
                        ? failure(name, file, status, log)
                        : withVersions(name, file, e);
            } finally {
                process.destroy();
            }
            if (process.exitValue() != 0) {
                trace.close();
                throw failure(name, file, process.exitValue(), log);
            }
            return trace;
        } finally {
            Files.delete(log);
        }
    }

    private static Process start(String name, ProcessBuilder builder) {
        try {
            return builder.start();
        } catch (IOException e) {
            throw new HeaptapeException(
                    name,
                    "reading a .gfxr takes gfxrecon-convert, which is not on the PATH; install the Vulkan SDK, or on Debian or Ubuntu gfxreconstruct");
        }
    }

    /** What the converter prints for an option. */
    private static String ask(String name, String option) throws IOException {
        Process process = start(name, new ProcessBuilder(PROGRAM, option).redirectErrorStream(true));
        try (InputStream in = process.getInputStream()) {
            return new String(in.readNBytes(1 << 16), UTF_8);
        } finally {
            process.destroy();
        }
    }

    private static HeaptapeException failure(String name, GfxrFile file, int status, Path log) throws IOException {
        String said = new String(Files.readAllBytes(log), UTF_8)
                .strip()
                .lines()
                .reduce((first, last) -> last)
                .orElse("it gave no reason, and status " + status);
        return new HeaptapeException(name, PROGRAM + " failed: " + said + versions(name, file));
    }

    /**
     * Adds the versions of the capture and the converter to a read error. A converter that cannot read a capture may
     * write nonsense, or nothing, and still report success.
     */
    private static HeaptapeException withVersions(String name, GfxrFile file, HeaptapeException e) throws IOException {
        return file.version().isEmpty()
                ? e
                : new HeaptapeException(
                        name,
                        "what " + PROGRAM + " made of it cannot be read: " + e.getMessage() + versions(name, file));
    }

    private static String versions(String name, GfxrFile file) throws IOException {
        Matcher own = VERSION.matcher(ask(name, "--version"));
        String converter = own.find() ? own.group(1) : "";
        return "; the converter is " + (converter.isEmpty() ? "of an unknown version" : converter)
                + (file.version().isEmpty()
                        ? ", and the capture does not say which wrote it"
                        : ", and GFXReconstruct " + file.version() + " wrote the capture")
                + (converter.equals(file.version()) ? "" : "; it takes one at least as new");
    }
}
