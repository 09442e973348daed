package io.heaptape.cli;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.explore.Comparison;
import io.heaptape.explore.Standings;
import io.heaptape.explore.Survey;
import io.heaptape.explore.Workers;
import io.heaptape.internal.OutputFile;
import io.heaptape.internal.Shard;
import io.heaptape.replay.DeviceChoice;
import io.heaptape.replay.Replay;
import io.heaptape.report.ComparisonCsv;
import io.heaptape.report.ComparisonJson;
import io.heaptape.report.ComparisonOutput;
import io.heaptape.report.ComparisonTables;
import io.heaptape.report.HtmlReport;
import io.heaptape.report.TextReport;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "compare",
        description =
                "Replays every combination of traces, allocators and devices, ranks them by peak reserved memory, and names the winner.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape compare game.tape --allocator vma --allocator tlsf --html out.html")
final class CompareCommand extends RunCommand {
    private static final int WARNINGS_SHOWN = 100;

    @Parameters(paramLabel = "TRACE", arity = "1..*", description = TRACE)
    private List<Path> inputs;

    @Option(
            names = "--allocator",
            completionCandidates = CompletionCommand.Allocators.class,
            paramLabel = "A",
            description = ALLOCATOR + " Default: tlsf, and recorded if the trace has placements.")
    private List<String> allocators = new ArrayList<>();

    @Option(
            names = "--device",
            completionCandidates = CompletionCommand.Devices.class,
            paramLabel = "D",
            description = DEVICE + " A folder of device files is summed up.")
    private List<String> devices = new ArrayList<>();

    @Option(names = "--json", description = JSON)
    private boolean json;

    @Option(names = "--csv", description = "Print CSV, with sizes in bytes.")
    private boolean csv;

    @Option(names = "--markdown", description = "Print Markdown, as for a pull request.")
    private boolean markdown;

    @Option(names = "--html", paramLabel = "FILE", description = HTML)
    private @Nullable Path html;

    @Option(names = "--time", description = "Also time each allocator's calls. Unlike the other figures, times vary.")
    private boolean timed;

    @Option(names = "--shard", paramLabel = "i/n", description = SHARD)
    private String shard = "1/1";

    @Mixin
    private Parallelism parallelism = new Parallelism();

    private final Standings standings = new Standings();
    private final List<Comparison.Row> pictured = new ArrayList<>();
    private final Set<String> warnings = new LinkedHashSet<>();
    private boolean finding;

    @Override
    public Integer call() {
        if (Stream.of(json, csv, markdown).filter(given -> given).count() > 1) {
            throw new HeaptapeException("compare", "give only one of --json, --csv and --markdown");
        }
        Shard share = Shard.parse(shard);
        Workers workers = parallelism.workers(main.err());
        List<AllocatorFactory> factories =
                allocators.stream().map(sources::allocator).toList();
        List<String> folders = devices.stream().filter(DeviceChoice::isFolder).toList();
        List<String> others =
                devices.stream().filter(device -> !folders.contains(device)).toList();
        List<DeviceChoice> named = devices(others);
        Survey survey = folders.isEmpty()
                ? null
                : new Survey(folders.stream().map(Path::of).toList(), workers);
        List<DeviceChoice> choices = survey == null
                ? named
                : Stream.concat(others.isEmpty() ? Stream.empty() : named.stream(), survey.devices().stream())
                        .toList();
        if (survey != null) {
            survey.errors().forEach(error -> warnings.add("warning: skipped " + error));
        }
        return withTraces(
                inputs, traces -> compare(share.of(Comparison.plan(traces, factories, choices)), workers, survey));
    }

    private int compare(List<Replay> plan, Workers workers, @Nullable Survey survey) {
        ComparisonOutput output = json
                ? new ComparisonJson(survey)
                : csv ? new ComparisonCsv(timed) : new ComparisonTables(markdown, survey);
        try (OutputFile page = html == null ? null : OutputFile.create(html, inputs(inputs, allocators, devices));
                HeldOutput text = new HeldOutput()) {
            Comparison.run(plan, workers, timed, group -> {
                note(group);
                if (survey != null) {
                    survey.add(group);
                }
                text.add(output.group(group));
            });
            text.add(output.end(standings));
            if (page != null) {
                page.commit(HtmlReport.ofRuns(pictured, plan.size(), ComparisonTables.verdict(standings)));
            }
            text.printTo(main);
        }
        warnings.forEach(main::say);
        return finding ? Main.FINDING : Main.FINE;
    }

    private void note(Comparison.Group group) {
        standings.add(group);
        for (Comparison.Row row : group.rows()) {
            finding |= row.result().hasFinding();
            if (pictured.size() < HtmlReport.MAX_RUNS) {
                pictured.add(row);
            }
            if (warnings.size() < WARNINGS_SHOWN) {
                warnings.addAll(
                        TextReport.warnings(row.result().trace(), row.result().warnings()));
            }
        }
    }
}
