package io.heaptape.cli;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.explore.Comparison;
import io.heaptape.importer.Traces;
import io.heaptape.replay.DeviceChoice;
import io.heaptape.replay.Result;
import io.heaptape.report.JsonReport;
import io.heaptape.report.TextReport;
import io.heaptape.trace.Trace;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "compare",
        description =
                "Replays every combination of traces, allocators and devices, and ranks them by peak reserved memory.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape compare game.tape --allocator recorded --allocator tlsf")
final class CompareCommand extends RunCommand {
    @Parameters(paramLabel = "TRACE", arity = "1..*", description = TRACE)
    private List<Path> inputs;

    @Option(
            names = "--allocator",
            paramLabel = "A",
            description = ALLOCATOR + " Default: tlsf, and recorded if the trace has placements.")
    private List<String> allocators = new ArrayList<>();

    @Option(names = "--device", paramLabel = "D", description = DEVICE + " A folder stands for its files.")
    private List<String> devices = new ArrayList<>();

    @Option(names = "--json", description = JSON)
    private boolean json;

    @Override
    public Integer call() {
        List<AllocatorFactory> factories =
                allocators.stream().map(sources::allocator).toList();
        List<DeviceChoice> choices = devices(devices);
        List<List<Result>> byTrace = new ArrayList<>();
        for (Path input : inputs) {
            try (Trace trace = Traces.open(input)) {
                byTrace.add(Comparison.run(trace, factories, choices));
            }
        }
        List<Result> all = byTrace.stream().flatMap(List::stream).toList();
        main.print(
                json
                        ? JsonReport.comparison(all)
                        : byTrace.stream().map(TextReport::comparison).collect(Collectors.joining("\n")));
        all.stream()
                .flatMap(result -> TextReport.warnings(result.trace(), result.warnings()).stream())
                .distinct()
                .forEach(main::say);
        return all.stream().anyMatch(Result::hasFinding) ? Main.FINDING : Main.FINE;
    }
}
