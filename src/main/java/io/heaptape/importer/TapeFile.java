package io.heaptape.importer;

import io.heaptape.importer.aliasing.Aliasing;
import io.heaptape.internal.OutputFile;
import io.heaptape.internal.TemporaryFiles;
import io.heaptape.internal.TextInput;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.TapeReader;
import io.heaptape.trace.TapeWriter;
import io.heaptape.trace.Trace;
import io.heaptape.trace.TraceReader;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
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
    /** The reader, at its end, of the tape that this one was made from. */
    private @Nullable TraceReader source;

    private TapeFile(String name, Path file, boolean temporary, Importer.@Nullable Summary imported) {
        this.name = name;
        this.file = file;
        this.temporary = temporary;
        this.hindsight = imported == null ? UnaryOperator.identity() : imported.hindsight();
        try (TapeReader tape = new TapeReader(name, TextInput.openBytes(file), hindsight)) {
            this.header = imported == null ? tape.header() : imported.header();
        }
    }

    /** Opens a tape. If it has raw binds that overlap, they are joined into a temporary one. */
    static Trace of(String name, Path file, boolean temporary, Importer.@Nullable Summary imported) throws IOException {
        TapeFile tape = new TapeFile(name, file, temporary, imported);
        if (!tape.header.rawBinds() || !Aliasing.hasOverlaps(tape)) {
            return tape;
        }
        Path spool = TemporaryFiles.create(".tape");
        try (tape;
                OutputStream out = Files.newOutputStream(spool)) {
            TraceReader source = Aliasing.join(tape, new TapeWriter(spool.toString(), out, tape.header()));
            TapeFile joined = new TapeFile(name, spool, true, null);
            joined.source = source;
            return joined;
        } catch (IOException | RuntimeException e) {
            OutputFile.delete(spool);
            throw e;
        }
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public Header header() {
        return header.withRawBinds(false);
    }

    @Override
    public TraceReader open() {
        TapeReader reader = new TapeReader(name, TextInput.openBytes(file), hindsight);
        if (source != null) {
            reader.inherit(source);
        }
        return reader;
    }

    @Override
    public void close() {
        if (temporary) {
            OutputFile.delete(file);
        }
    }
}
