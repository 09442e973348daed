package io.heaptape.importer;

import io.heaptape.HeaptapeException;
import io.heaptape.importer.gfxr.GfxReconstructImporter;
import io.heaptape.importer.gfxr.GfxrConverter;
import io.heaptape.importer.gfxr.GfxrFile;
import io.heaptape.importer.layer.LayerStream;
import io.heaptape.internal.TextInput;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.internal.files.TemporaryFiles;
import io.heaptape.trace.Header;
import io.heaptape.trace.Trace;
import io.heaptape.trace.tape.TapeFormat;
import io.heaptape.trace.tape.TapeWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PushbackInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Opens a trace in any format. One that is not a tape file is read once, into a temporary tape. */
public final class Traces {
    private static final List<Importer> IMPORTERS = List.of(
            new GfxReconstructImporter(List.of()),
            new VmaDumpImporter(),
            new JsonLinesImporter(),
            new LifetimeCsvImporter());

    private Traces() {}

    public static Trace open(Path file) {
        String name = file.toString();
        try (PushbackInputStream raw = new PushbackInputStream(TextInput.openBytes(file), TapeFormat.MAGIC_BYTES)) {
            if (isTape(raw) && Files.isRegularFile(file)) {
                return TapeFile.of(name, file, false, null);
            }
            GfxrConverter.JsonReader converted = (json, notes) -> spool(
                    name,
                    new PushbackInputStream(json, TapeFormat.MAGIC_BYTES),
                    input -> new GfxReconstructImporter(notes));
            if (GfxrFile.isCapture(start(raw)) && Files.isRegularFile(file)) {
                return GfxrConverter.read(name, file, converted);
            }
            try (PushbackInputStream in = new PushbackInputStream(TextInput.unzipped(raw), TapeFormat.MAGIC_BYTES)) {
                return GfxrFile.isCapture(start(in))
                        ? GfxrConverter.read(name, in, converted)
                        : spool(name, in, Traces::detect);
            }
        } catch (IOException e) {
            throw TextInput.unreadable(name, e);
        }
    }

    /**
     * If importing a trace already produced its final tape, copies that to a file, reports its gaps and returns true.
     */
    public static boolean saveIfFinal(Trace trace, OutputFile file, Consumer<String> onGap) {
        try {
            return trace instanceof TapeFile tape && tape.copyIfFinal(file.stream(), onGap);
        } catch (IOException e) {
            throw new HeaptapeException("cannot write " + file.target(), e);
        }
    }

    private static boolean isTape(PushbackInputStream in) throws IOException {
        return TapeFormat.looksLikeTape(start(in));
    }

    private static byte[] start(PushbackInputStream in) throws IOException {
        byte[] start = in.readNBytes(TapeFormat.MAGIC_BYTES);
        in.unread(start);
        return start;
    }

    private static Trace spool(String name, PushbackInputStream in, Function<TextInput, Importer> importer)
            throws IOException {
        Path spool = TemporaryFiles.create(".tape");
        try {
            Importer.Summary summary = null;
            try (OutputStream out = Files.newOutputStream(spool)) {
                if (isTape(in)) {
                    in.transferTo(out);
                } else if (LayerStream.starts(start(in))) {
                    summary = LayerFile.read(name, in, header -> new TapeWriter(spool.toString(), out, header));
                } else {
                    TapeWriter events = new TapeWriter(spool.toString(), out, Header.EMPTY);
                    TextInput input = TextInput.of(name, in);
                    summary = importer.apply(input).read(input, events);
                    events.finish(summary.ending());
                }
            }
            return TapeFile.of(name, spool, true, summary);
        } catch (IOException | RuntimeException e) {
            OutputFile.delete(spool);
            throw e;
        }
    }

    private static Importer detect(TextInput input) {
        String start = input.preview().stripLeading();
        if (start.isEmpty()) {
            throw new HeaptapeException(input.name(), "is empty");
        }
        for (Importer importer : IMPORTERS) {
            if (importer.recognises(start)) {
                return importer;
            }
        }
        throw new HeaptapeException(
                input.name() + ":1",
                "is not a trace in a known format (.tape, .gfxr, "
                        + IMPORTERS.stream().map(Importer::format).collect(Collectors.joining(", ")) + ")");
    }
}
