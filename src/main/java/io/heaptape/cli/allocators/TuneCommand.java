package io.heaptape.cli.allocators;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.config.Strategies;
import io.heaptape.cli.CompletionCommand;
import io.heaptape.cli.Main;
import io.heaptape.cli.RunCommand;
import io.heaptape.cli.Subcommand;
import io.heaptape.cli.options.CallCost;
import io.heaptape.cli.options.Parallelism;
import io.heaptape.explore.Tuner;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.report.compare.TuningReport;
import io.heaptape.report.html.HtmlReport;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "tune",
        description =
                "Searches for the configuration that costs least, in memory and device allocations, within a limit on those.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape tune game.tape --device gtx1060 -o tuned.toml")
public final class TuneCommand extends RunCommand {
    @Parameters(paramLabel = "TRACE", arity = "1..*", description = TRACE)
    private List<Path> inputs;

    @Option(
            names = "--device",
            completionCandidates = CompletionCommand.Devices.class,
            paramLabel = "D",
            description = DEVICE)
    private List<String> devices = new ArrayList<>();

    @Option(
            names = "--max-device-allocations",
            paramLabel = "N",
            description = "The most vkAllocateMemory calls in any run. Default: 64.")
    private long limit = 64;

    @Option(
            names = "--vma",
            description = "Search only VMA's own settings, and print them as its structures take them.")
    private boolean vma;

    @Option(names = "--trials", paramLabel = "N", description = "How many configurations to try. Default: 400.")
    private int trials = 400;

    @Option(
            names = {"-o", "--output"},
            required = true,
            paramLabel = "OUT.toml",
            description = "The file to write.")
    private Path output;

    @Option(names = "--html", paramLabel = "FILE", description = "Also plot every configuration, in one HTML file.")
    private @Nullable Path html;

    @Mixin
    private Parallelism parallelism = new Parallelism();

    @Mixin
    private CallCost callCost = new CallCost();

    @Override
    public Integer call() {
        if (limit < 1 || trials < 1) {
            throw new HeaptapeException(limit < 1 ? "--max-device-allocations" : "--trials", "must be at least 1");
        }
        if (!Strategies.isFile(output.toString())) {
            throw new HeaptapeException(output.toString(), "must end in .toml, by which --allocator knows a file");
        }
        sources.choice();
        List<DeviceChoice> choices = devices(devices);
        try (OutputFile file = OutputFile.create(output, inputs(inputs, List.of(), devices));
                OutputFile page = html == null
                        ? null
                        : OutputFile.create(html, inputs(inputs, List.of(output.toString()), devices))) {
            return withTraces(
                    inputs,
                    traces -> tune(
                            new Tuner(
                                    traces.stream()
                                            .flatMap(trace ->
                                                    choices.stream().map(device -> new Tuner.Case(trace, device)))
                                            .toList(),
                                    limit,
                                    callCost.ranking(),
                                    parallelism.workers(main.err())),
                            file,
                            page));
        }
    }

    private int tune(Tuner tuner, OutputFile file, @Nullable OutputFile page) {
        Tuner.Trial untuned = tuner.measure(vma ? "allocator = \"vma\"" : "");
        if (vma) {
            tuner.searchVma();
        } else {
            tuner.search(trials);
        }
        Optional<Tuner.Trial> best = tuner.best();
        best.ifPresent(trial -> file.commit(trial.toml()));
        if (!tuner.closest().sound()) {
            main.print(TuningReport.advice(tuner, vma));
            return Main.FINDING;
        }
        main.print(TuningReport.tradeOff(tuner));
        String summary = best.map(trial -> TuningReport.choice(trial, untuned, limit))
                .orElseGet(() -> TuningReport.overLimit(tuner, limit));
        List<Tuner> searches = new ArrayList<>(List.of(tuner));
        if (!vma && best.isPresent()) {
            try {
                searches.add(tuner.ofVma());
                summary += TuningReport.besideVma(best.get(), searches.get(1));
            } catch (HeaptapeException e) {
                main.say("warning: VMA was not tried: " + e.getMessage());
            }
        }
        if (vma || searches.size() > 1) {
            summary += TuningReport.beyondLimit(searches.get(searches.size() - 1));
        }
        main.print(summary);
        if (page != null) {
            page.commit(HtmlReport.ofPlot(summary.replace('\n', ' '), TuningReport.plot(searches)));
        }
        best.ifPresent(trial -> main.say("wrote " + Words.printable(output.toString())));
        return best.isPresent() ? Main.FINE : Main.FINDING;
    }
}
