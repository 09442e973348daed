package io.heaptape.importer;

import io.heaptape.importer.aliasing.Aliasing;
import io.heaptape.internal.TextInput;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.internal.files.TemporaryFiles;
import io.heaptape.record.intent.IntentRule;
import io.heaptape.record.intent.MappedIds;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.Trace;
import io.heaptape.trace.TraceReader;
import io.heaptape.trace.tape.TapeReader;
import io.heaptape.trace.tape.TapeWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A trace in a tape file, which may be the temporary result of an import. */
public final class TapeFile implements Trace {
    private final String name;
    private final Path file;
    private final boolean temporary;
    private final Header header;
    private final UnaryOperator<Event> hindsight;
    /** The reader, at its end, of the tape that this one was made from. */
    private @Nullable TraceReader source;

    private @Nullable List<String> gaps;

    private TapeFile(String name, Path file, boolean temporary, Header header, UnaryOperator<Event> hindsight) {
        this.name = name;
        this.file = file;
        this.temporary = temporary;
        this.header = header;
        this.hindsight = hindsight;
    }

    /**
     * Opens a tape, correcting its raw binds by what the whole trace shows. If binds overlap, they are joined as
     * aliases in a temporary tape.
     */
    static Trace of(String name, Path file, boolean temporary, Importer.@Nullable Summary imported) throws IOException {
        Header header = imported == null ? headerOf(name, file) : imported.header();
        UnaryOperator<Event> hindsight = imported == null ? UnaryOperator.identity() : imported.hindsight();
        MappedIds mapped = new MappedIds();
        boolean overlaps = header.rawBinds()
                && Aliasing.hasOverlaps(
                        new TapeFile(name, file, temporary, header, header.assumedMapped() ? mapped::note : hindsight));
        TapeFile tape = new TapeFile(
                name,
                file,
                temporary,
                header,
                header.assumedMapped()
                        ? event -> IntentRule.corrected(event, header.device(), mapped::contains)
                        : hindsight);
        if (!overlaps) {
            tape.gaps = imported == null ? null : imported.gapsIfFinal();
            return tape;
        }
        Path spool = TemporaryFiles.create(".tape");
        try (tape;
                OutputStream out = Files.newOutputStream(spool)) {
            TraceReader source = Aliasing.join(tape, new TapeWriter(spool.toString(), out, tape.header()));
            TapeFile joined = new TapeFile(name, spool, true, header, UnaryOperator.identity());
            joined.source = source;
            return joined;
        } catch (IOException | RuntimeException e) {
            OutputFile.delete(spool);
            throw e;
        }
    }

    public static Header headerOf(String name, Path file) {
        try (TapeReader tape = new TapeReader(name, TextInput.openBytes(file), UnaryOperator.identity())) {
            return tape.header();
        }
    }

    /** Copies the file and tells of its gaps, if an import left it as it is to stay. Says whether it did. */
    boolean copyIfFinal(OutputStream out, Consumer<String> onGap) throws IOException {
        if (gaps != null) {
            gaps.forEach(onGap);
            Files.copy(file, out);
        }
        return gaps != null;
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
