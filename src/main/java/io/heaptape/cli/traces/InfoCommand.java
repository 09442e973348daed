package io.heaptape.cli.traces;

import io.heaptape.cli.Main;
import io.heaptape.cli.Subcommand;
import io.heaptape.importer.Traces;
import io.heaptape.replay.run.TraceInfo;
import io.heaptape.report.JsonReport;
import io.heaptape.report.TextReport;
import io.heaptape.trace.Trace;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "info",
        description = "Says what a trace holds, and what its recorded allocator did.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape info traces/vkcube.tape")
public final class InfoCommand extends Subcommand {
    @Parameters(paramLabel = "TRACE", description = TRACE)
    private Path input;

    @Option(names = "--json", description = JSON)
    private boolean json;

    @Override
    public Integer call() {
        try (Trace trace = Traces.open(input)) {
            TraceInfo info = TraceInfo.of(trace);
            main.print(json ? JsonReport.info(info) : TextReport.info(info));
            TextReport.warnings(trace.name(), info.warnings()).forEach(main::say);
        }
        return Main.FINE;
    }
}
