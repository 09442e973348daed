package io.heaptape.importer;

import io.heaptape.internal.OutputFile;
import io.heaptape.internal.TextInput;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.TapeReader;
import io.heaptape.trace.Trace;
import io.heaptape.trace.TraceReader;
import java.nio.file.Path;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A trace in a tape file, which may be the temporary result of an import. */
final class TapeFile implements Trace {
    private final String name;
    private final Path file;
    private final boolean temporary;
    private final Header header;
    private final UnaryOperator<Event> hindsight;

    TapeFile(String name, Path file, boolean temporary, Importer.@Nullable Summary imported) {
        this.name = name;
        this.file = file;
        this.temporary = temporary;
        this.hindsight = imported == null ? UnaryOperator.identity() : imported.hindsight();
        try (TapeReader tape = new TapeReader(name, TextInput.openBytes(file), hindsight)) {
            this.header = imported == null ? tape.header() : imported.header();
        }
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public Header header() {
        return header;
    }

    @Override
    public TraceReader open() {
        return new TapeReader(name, TextInput.openBytes(file), hindsight);
    }

    @Override
    public void close() {
        if (temporary) {
            OutputFile.delete(file);
        }
    }
}
