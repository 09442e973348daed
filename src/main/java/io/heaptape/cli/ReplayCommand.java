package io.heaptape.cli;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Strategies;
import io.heaptape.importer.Traces;
import io.heaptape.internal.FilePaths;
import io.heaptape.internal.OutputFile;
import io.heaptape.replay.DeviceChoice;
import io.heaptape.replay.Replay;
import io.heaptape.replay.Result;
import io.heaptape.replay.RunRecorder;
import io.heaptape.report.JsonReport;
import io.heaptape.report.TextReport;
import io.heaptape.trace.Trace;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "replay",
        description = "Replays a trace once, checks Vulkan's rules, and prints statistics.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape replay game.tape --allocator tlsf:block=64MiB --device gtx1060")
final class ReplayCommand extends RunCommand {
    @Parameters(paramLabel = "TRACE", description = TRACE)
    private Path input;

    @Option(names = "--allocator", paramLabel = "A", description = ALLOCATOR + " Default: tlsf.")
    private String allocator = Strategies.DEFAULT;

    @Option(names = "--device", paramLabel = "D", description = DEVICE)
    private String device = DeviceChoice.RECORDED.label();

    @Option(
            names = "--record",
            paramLabel = "OUT.tape",
            description = "Save the run, with its own placements, as a trace.")
    private @Nullable Path record;

    @Option(names = "--json", description = JSON)
    private boolean json;

    @Override
    public Integer call() {
        AllocatorFactory factory = sources.allocator(allocator);
        DeviceChoice chosen = device(device);
        try (Trace trace = Traces.open(input)) {
            Result result = run(new Replay(trace, factory, chosen));
            main.print(json ? JsonReport.replay(result) : TextReport.replay(result));
            TextReport.warnings(trace.name(), result.warnings()).forEach(main::say);
            return result.hasFinding() ? Main.FINDING : Main.FINE;
        }
    }

    private Result run(Replay replay) {
        if (record == null) {
            return replay.run();
        }
        try (OutputFile file = OutputFile.create(record, FilePaths.existing(input.toString(), allocator, device))) {
            Result result = replay.run(new RunRecorder(header -> writer(file, header)));
            file.commit();
            return result;
        }
    }
}
