package io.heaptape.cli.traces;

import io.heaptape.cli.Main;
import io.heaptape.cli.Subcommand;
import io.heaptape.importer.Traces;
import io.heaptape.trace.Event;
import io.heaptape.trace.Trace;
import io.heaptape.trace.TraceReader;
import io.heaptape.trace.jsonl.JsonLinesWriter;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "dump",
        description = "Prints a trace as JSON Lines. Importing that gives the same events.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape dump traces/vkcube.tape > vkcube.jsonl")
public final class DumpCommand extends Subcommand {
    @Parameters(paramLabel = "TRACE", description = TRACE)
    private Path input;

    @Override
    public Integer call() {
        try (Trace trace = Traces.open(input)) {
            // Damage is found before anything is printed, so that a redirect is never left with half a trace.
            try (TraceReader reader = trace.open()) {
                while (reader.next() != null) {}
                print(trace);
                main.warn(trace, reader);
            }
        }
        return Main.FINE;
    }

    private void print(Trace trace) {
        JsonLinesWriter lines = new JsonLinesWriter("standard output", main.out(), trace.header());
        try (TraceReader reader = trace.open()) {
            for (Event event = reader.next(); event != null && !main.out().isDiscarding(); event = reader.next()) {
                lines.write(event, reader.thread(), reader.micros());
            }
            lines.finish(reader.ending());
        }
    }
}
