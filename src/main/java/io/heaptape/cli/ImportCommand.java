package io.heaptape.cli;

import io.heaptape.importer.Traces;
import io.heaptape.internal.OutputFile;
import io.heaptape.internal.Words;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Trace;
import io.heaptape.trace.TraceWriter;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "import",
        description = "Converts a trace to a .tape. The format is told from the content, gzip included.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape import capture.jsonl.gz -o game.tape")
final class ImportCommand extends Subcommand {
    @Parameters(
            paramLabel = "FILE",
            description =
                    "A GFXReconstruct capture or its JSON, a VMA dump, buffer lifetimes as CSV, JSON Lines, or a .tape.")
    private Path input;

    @Mixin
    private TapeOutput output = new TapeOutput();

    @Override
    public Integer call() {
        try (OutputFile file = OutputFile.create(output.file, input);
                Trace trace = Traces.open(input)) {
            main.warn(trace, trace.copyTo(warningOfGaps(trace, writer(file, trace.header()))));
            file.commit();
        }
        main.say("wrote " + Words.printable(output.file.toString()));
        return Main.FINE;
    }

    private TraceWriter warningOfGaps(Trace trace, TraceWriter writer) {
        return new TraceWriter() {
            @Override
            public void write(Event event, long thread, long micros) {
                if (event instanceof Event.Note note && note.op() == Op.GAP) {
                    main.say("warning: " + Words.printable(trace.name() + ": gap: " + note.text()));
                }
                writer.write(event, thread, micros);
            }

            @Override
            public void finish(Ending ending) {
                writer.finish(ending);
            }
        };
    }
}
