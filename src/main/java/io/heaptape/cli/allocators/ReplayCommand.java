package io.heaptape.cli.allocators;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.config.Strategies;
import io.heaptape.cli.CompletionCommand;
import io.heaptape.cli.Main;
import io.heaptape.cli.RunCommand;
import io.heaptape.cli.Subcommand;
import io.heaptape.cli.options.InjectedFaults;
import io.heaptape.cli.options.OneDevice;
import io.heaptape.explore.Comparison;
import io.heaptape.importer.Traces;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.choice.FaultInjection;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.replay.run.RunRecorder;
import io.heaptape.report.JsonReport;
import io.heaptape.report.TextReport;
import io.heaptape.report.html.HtmlReport;
import io.heaptape.trace.Trace;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "replay",
        description = "Replays a trace once, checks Vulkan's rules, and prints statistics.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape replay game.tape --allocator tlsf:block=64MiB --device gtx1060")
public final class ReplayCommand extends RunCommand {
    @Parameters(paramLabel = "TRACE", description = TRACE)
    private Path input;

    @Option(
            names = "--allocator",
            completionCandidates = CompletionCommand.Allocators.class,
            paramLabel = "A",
            description = ALLOCATOR + " Default: tlsf.")
    private String allocator = Strategies.DEFAULT;

    @Mixin
    private OneDevice device = new OneDevice();

    @Option(
            names = "--record",
            paramLabel = "OUT.tape",
            description = "Save the run, with its own placements, as a trace.")
    private @Nullable Path record;

    @Option(names = "--html", paramLabel = "FILE", description = HTML)
    private @Nullable Path html;

    @Option(names = "--json", description = JSON)
    private boolean json;

    @Mixin
    private InjectedFaults injected = new InjectedFaults();

    @Override
    public Integer call() {
        AllocatorFactory factory = sources.allocator(allocator);
        DeviceChoice chosen = injected.on(device(device.text), factory);
        if (html != null
                && record != null
                && html.toAbsolutePath()
                        .normalize()
                        .equals(record.toAbsolutePath().normalize())) {
            throw new HeaptapeException(html.toString(), "is named for both --html and --record");
        }
        try (OutputFile page = html == null ? null : OutputFile.create(html, inputs());
                Trace trace = Traces.open(input)) {
            Run replay = new Run(trace, factory, chosen);
            Result result = run(replay);
            if (page != null) {
                page.commit(HtmlReport.ofRuns(List.of(Comparison.Row.alone(replay, result)), 1, ""));
            }
            main.print(json ? JsonReport.replay(result) : TextReport.replay(result));
            TextReport.warnings(trace.name(), result.warnings()).forEach(main::say);
            if (chosen instanceof FaultInjection faults) {
                faults.unmet().forEach(unmet -> main.say("warning: " + unmet));
            }
            return result.hasFinding() ? Main.FINDING : Main.FINE;
        }
    }

    private Result run(Run replay) {
        if (record == null) {
            return replay.run();
        }
        try (OutputFile file = OutputFile.create(record, inputs())) {
            Result result = replay.run(new RunRecorder(replay.allocator(), header -> writer(file, header)));
            file.commit();
            return result;
        }
    }

    private Path[] inputs() {
        return inputs(List.of(input), List.of(allocator), List.of(device.text));
    }
}
