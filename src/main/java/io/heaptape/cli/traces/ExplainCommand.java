package io.heaptape.cli.traces;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.config.Strategies;
import io.heaptape.cli.CompletionCommand;
import io.heaptape.cli.Main;
import io.heaptape.cli.RunCommand;
import io.heaptape.cli.Subcommand;
import io.heaptape.cli.options.Parallelism;
import io.heaptape.explain.Explanation;
import io.heaptape.explain.Suggestions;
import io.heaptape.explore.Workers;
import io.heaptape.importer.Traces;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Warning;
import io.heaptape.replay.run.Run;
import io.heaptape.report.answer.Advice;
import io.heaptape.report.answer.Answers;
import io.heaptape.report.answer.ExplanationJson;
import io.heaptape.report.html.ExplanationPage;
import io.heaptape.trace.Trace;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "explain",
        description = "Says where a trace's memory is, what leaks or grows, what is wasted, and what to try.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape explain game.tape --at \"level 2\"")
public final class ExplainCommand extends RunCommand {
    static final String AT = "The moment: peak (the default), floor, end, a mark's name, or an event's number.";

    @Parameters(paramLabel = "TRACE", description = TRACE)
    private Path input;

    @Option(
            names = "--allocator",
            completionCandidates = CompletionCommand.Allocators.class,
            paramLabel = "A",
            description =
                    ALLOCATOR + " Default: recorded if the trace has placements for the device, and otherwise tlsf.")
    private @Nullable String allocator;

    @Option(
            names = "--device",
            completionCandidates = CompletionCommand.Devices.class,
            paramLabel = "D",
            description = DEVICE)
    private @Nullable String device;

    @Option(names = "--at", paramLabel = "MOMENT", description = AT)
    private String at = "peak";

    @Option(names = "--json", description = JSON)
    private boolean json;

    @Option(names = "--html", paramLabel = "FILE", description = HTML)
    private @Nullable Path html;

    @Mixin
    private Parallelism parallelism = new Parallelism();

    @Override
    public Integer call() {
        Workers workers = parallelism.workers(main.err());
        AllocatorFactory named = allocator == null ? null : sources.allocator(allocator);
        DeviceChoice given = device(Objects.requireNonNullElse(device, DeviceChoice.RECORDED.label()));
        try (OutputFile page = html == null
                        ? null
                        : OutputFile.create(
                                html,
                                inputs(
                                        List.of(input),
                                        Stream.ofNullable(allocator).toList(),
                                        Stream.ofNullable(device).toList()));
                Trace trace = Traces.open(input)) {
            // If the trace names no device, use unlimited heaps: a default device could fail what the engine was
            // granted.
            DeviceChoice chosen =
                    device == null && trace.header().device() == null ? Explanation.roomy(trace.header()) : given;
            Run recorded = new Run(trace, AllocatorChoice.RECORDED, chosen);
            Run run = named != null
                    ? new Run(trace, named, chosen)
                    : trace.hasPlacements() && !recorded.staysOnCaptureDevice()
                            ? recorded
                            : new Run(trace, sources.allocator(Strategies.DEFAULT), chosen);
            Explanation why = Explanation.of(run, at);
            // The trials take many replays, and the findings need not wait for them.
            main.print(json ? "" : Answers.text(why));
            List<Suggestions.Suggestion> suggestions = Suggestions.of(why, workers);
            if (page != null) {
                page.commit(ExplanationPage.of(why, suggestions));
            }
            main.print(
                    json
                            ? ExplanationJson.of(why, suggestions)
                            : Advice.of(why, suggestions).text().text());
            why.result().warnings().drop(Warning.DIVIDED_BUFFER);
            main.warnBesideLeaks(trace.name(), why.result().warnings());
            return why.result().hasFinding() ? Main.FINDING : Main.FINE;
        }
    }
}
