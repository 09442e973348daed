package io.heaptape.cli.terminal;

import io.heaptape.cli.Main;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.internal.files.TemporaryFiles;
import java.io.IOException;
import java.io.Reader;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;

/** Output that waits in a temporary file until the work has succeeded, so that an error leaves none of it. */
public final class HeldOutput implements AutoCloseable {
    private final Path file;
    private final Writer writer;

    public HeldOutput() {
        file = TemporaryFiles.create(".txt");
        try {
            writer = Files.newBufferedWriter(file);
        } catch (IOException e) {
            throw TemporaryFiles.failure(e);
        }
    }

    public void add(String text) {
        try {
            writer.write(text);
        } catch (IOException e) {
            throw TemporaryFiles.failure(e);
        }
    }

    public void printTo(Main main) {
        try (Reader reader = Files.newBufferedReader(file)) {
            writer.flush();
            char[] buffer = new char[1 << 16];
            for (int read = reader.read(buffer); read >= 0; read = reader.read(buffer)) {
                main.print(new String(buffer, 0, read));
            }
        } catch (IOException e) {
            throw TemporaryFiles.failure(e);
        }
    }

    @Override
    public void close() {
        try {
            writer.close();
        } catch (IOException e) {
            throw TemporaryFiles.failure(e);
        } finally {
            OutputFile.delete(file);
        }
    }
}
