package io.heaptape.cli.traces;

import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.config.Strategies;
import io.heaptape.cli.CompletionCommand;
import io.heaptape.cli.Main;
import io.heaptape.cli.RunCommand;
import io.heaptape.cli.Subcommand;
import io.heaptape.cli.options.TapeOutput;
import io.heaptape.importer.Traces;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.driver.DriverClient;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.restate.RestatedCopy;
import io.heaptape.replay.run.Run;
import io.heaptape.report.TextReport;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.Op;
import io.heaptape.trace.Trace;
import io.heaptape.trace.TraceWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "import",
        description = "Converts a trace to a .tape. The format is told from the content, gzip included.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape import capture.jsonl.gz -o game.tape")
public final class ImportCommand extends Subcommand {
    @Parameters(
            paramLabel = "FILE",
            description =
                    "A file of Heaptape's layer, a GFXReconstruct capture or its JSON, a VMA dump, buffer lifetimes as CSV, JSON Lines, or a .tape.")
    private Path input;

    @Mixin
    private TapeOutput output = new TapeOutput();

    @Option(
            names = "--device",
            completionCandidates = CompletionCommand.Devices.class,
            paramLabel = "D",
            description =
                    "Restate it for a device, such as radv:vangogh, so that it replays with that driver's sizes anywhere.")
    private @Nullable String device;

    @Override
    public Integer call() {
        try (OutputFile file = OutputFile.create(
                        output.file,
                        RunCommand.inputs(
                                List.of(input),
                                List.of(),
                                Stream.ofNullable(device).toList()));
                Trace trace = Traces.open(input)) {
            if (device != null) {
                restate(trace, DeviceChoice.named(device), file);
            } else if (wantsJsonLines(file) || !Traces.saveIfFinal(trace, file, gap -> warnOfGap(trace, gap))) {
                main.warn(trace, trace.copyTo(warningOfGaps(trace, writer(file, trace.header()))));
            }
            file.commit();
        }
        main.say("wrote " + Words.printable(output.file.toString()));
        return Main.FINE;
    }

    private void restate(Trace trace, DeviceChoice target, OutputFile file) {
        DriverClient driver = target.driver();
        Header header = trace.header();
        String source = (header.source().isEmpty() ? "" : header.source() + ", ") + "restated for "
                + (driver == null ? target.label() : driver.source());
        Result run = new Run(trace, Allocators.named(Strategies.DEFAULT), target)
                .run(new RestatedCopy(profile ->
                        writer(file, new Header(source, header.program(), profile, "", "", header.synthetic()))));
        run.notes().forEach(main::say);
        TextReport.warnings(trace.name(), run.warnings()).forEach(main::say);
    }

    private void warnOfGap(Trace trace, String gap) {
        main.say("warning: " + Words.printable(trace.name() + ": gap: " + gap));
    }

    private TraceWriter warningOfGaps(Trace trace, TraceWriter writer) {
        return new TraceWriter() {
            @Override
            public void write(Event event, long thread, long micros) {
                if (event instanceof Event.Note note && note.op() == Op.GAP) {
                    warnOfGap(trace, note.text());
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
