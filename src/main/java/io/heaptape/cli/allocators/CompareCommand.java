package io.heaptape.cli.allocators;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.config.Strategies;
import io.heaptape.cli.CompletionCommand;
import io.heaptape.cli.Main;
import io.heaptape.cli.RunCommand;
import io.heaptape.cli.Subcommand;
import io.heaptape.cli.options.CallCost;
import io.heaptape.cli.options.Parallelism;
import io.heaptape.cli.terminal.HeldOutput;
import io.heaptape.cli.terminal.JavaHeapTrimmer;
import io.heaptape.explore.BestVmaBlockSize;
import io.heaptape.explore.Comparison;
import io.heaptape.explore.Standings;
import io.heaptape.explore.Survey;
import io.heaptape.explore.Workers;
import io.heaptape.internal.Shard;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.run.Run;
import io.heaptape.report.TextReport;
import io.heaptape.report.compare.ComparisonCsv;
import io.heaptape.report.compare.ComparisonJson;
import io.heaptape.report.compare.ComparisonOutput;
import io.heaptape.report.compare.ComparisonTables;
import io.heaptape.report.compare.Verdicts;
import io.heaptape.report.html.HtmlReport;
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
                "Replays every combination of traces, allocators and devices, ranks them by peak reserved memory and device allocations, and names the winner.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape compare game.tape --allocator vma --allocator tlsf --html out.html")
public final class CompareCommand extends RunCommand {
    private static final int WARNINGS_SHOWN = 100;
    /** The most events, over all runs, at which VMA's best block size is looked for unasked. */
    private static final long QUICK_EVENTS = 2_000_000;

    @Parameters(paramLabel = "TRACE", arity = "1..*", description = TRACE)
    private List<Path> inputs;

    @Option(
            names = "--allocator",
            completionCandidates = CompletionCommand.Allocators.class,
            paramLabel = "A",
            description = ALLOCATOR + " Default: tlsf, adaptive, and recorded if the trace has placements.")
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

    @Mixin
    private CallCost callCost = new CallCost();

    private long events;
    private final List<Comparison.Row> pictured = new ArrayList<>();
    private final Set<String> warnings = new LinkedHashSet<>();
    private boolean finding;

    @Override
    public Integer call() {
        if (Stream.of(json, csv, markdown).filter(given -> given).count() > 1) {
            throw new HeaptapeException("compare", "give only one of --json, --csv and --markdown");
        }
        Shard share = Shard.parse(shard);
        Standings standings = new Standings(callCost.ranking());
        Workers usual = parallelism.workers(main.err());
        List<AllocatorFactory> factories =
                allocators.stream().map(sources::allocator).toList();
        List<String> folders = devices.stream().filter(DeviceChoice::isFolder).toList();
        List<String> others =
                devices.stream().filter(device -> !folders.contains(device)).toList();
        List<DeviceChoice> named = devices(others);
        Workers workers = folders.isEmpty() ? usual : new Workers(usual.threads(), new JavaHeapTrimmer(usual.meter()));
        Survey survey = folders.isEmpty()
                ? null
                : new Survey(folders.stream().map(Path::of).toList(), workers);
        List<DeviceChoice> choices = survey == null
                ? named
                : Stream.concat(others.isEmpty() ? Stream.empty() : named.stream(), survey.devices().stream())
                        .toList();
        if (survey != null) {
            survey.warnings().forEach(warning -> warnings.add("warning: " + Words.printable(warning)));
        }
        return withTraces(
                inputs,
                traces -> compare(
                        share.of(Comparison.plan(traces, factories, choices).stream()
                                // With no --allocator, a survey leaves out the recommended allocator, so each layout
                                // has one result of ours.
                                .filter(run -> survey == null
                                        || !factories.isEmpty()
                                        || !run.allocator().name().equals(Strategies.RECOMMENDED))
                                .toList()),
                        standings,
                        workers,
                        survey));
    }

    private int compare(List<Run> plan, Standings standings, Workers workers, @Nullable Survey survey) {
        ComparisonOutput output = json
                ? new ComparisonJson(survey)
                : csv ? new ComparisonCsv(timed) : new ComparisonTables(markdown, survey);
        try (OutputFile page = html == null ? null : OutputFile.create(html, inputs(inputs, allocators, devices));
                HeldOutput text = new HeldOutput()) {
            Comparison.run(plan, standings.ranking(), workers, timed, group -> {
                standings.add(group);
                note(group);
                if (survey != null) {
                    survey.add(group);
                }
                text.add(output.group(group));
            });
            List<String> verdict = verdict(plan, standings, workers);
            text.add(output.end(standings, verdict));
            if (page != null) {
                page.commit(HtmlReport.ofRuns(pictured, plan.size(), String.join(" ", verdict)));
            }
            text.printTo(main);
        }
        warnings.forEach(main::say);
        return finding ? Main.FINDING : Main.FINE;
    }

    private List<String> verdict(List<Run> plan, Standings standings, Workers workers) {
        List<String> lines = new ArrayList<>(Verdicts.of(standings));
        if (BestVmaBlockSize.isOwed(standings)) {
            boolean quick = events <= QUICK_EVENTS
                    && plan.stream().noneMatch(replay -> replay.device() instanceof DeviceChoice.Real);
            lines.add(Verdicts.againstVma(
                    standings.winner().orElseThrow(),
                    quick ? BestVmaBlockSize.find(plan, standings, workers).orElse(null) : null));
        }
        return lines;
    }

    private void note(Comparison.Group group) {
        for (Comparison.Row row : group.rows()) {
            events += row.result().get(Metric.EVENTS);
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
