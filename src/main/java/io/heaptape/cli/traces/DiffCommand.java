package io.heaptape.cli.traces;

import io.heaptape.HeaptapeException;
import io.heaptape.cli.CompletionCommand;
import io.heaptape.cli.Main;
import io.heaptape.cli.RunCommand;
import io.heaptape.cli.Subcommand;
import io.heaptape.explain.diff.Difference;
import io.heaptape.explain.diff.Gate;
import io.heaptape.importer.Traces;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.report.DifferenceReport;
import io.heaptape.report.html.HtmlReport;
import io.heaptape.trace.Trace;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "diff",
        description =
                "Compares two captures of a program, or two moments of one, by groups of allocations, and says what grew.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape diff last-week.tape today.tape --max-growth 5%%")
public final class DiffCommand extends Subcommand {
    @Parameters(index = "0", paramLabel = "OLD", description = TRACE)
    private Path before;

    @Parameters(
            index = "1",
            arity = "0..1",
            paramLabel = "NEW",
            description = "Another. Leave it out with --from and --to.")
    private @Nullable Path after;

    @Option(names = "--at", paramLabel = "MOMENT", description = ExplainCommand.AT)
    private @Nullable String at;

    @Option(
            names = "--from",
            paramLabel = "MOMENT",
            description = "With one trace: the first of two moments to compare.")
    private @Nullable String from;

    @Option(
            names = "--to",
            paramLabel = "MOMENT",
            description = "The second. A mark's name means its first use after --from.")
    private @Nullable String to;

    @Option(
            names = "--gate",
            paramLabel = "FIGURES",
            split = ",",
            description = "What --max-growth judges: floor (the default), end, reserved, heaps, or all.")
    private List<String> gated = new ArrayList<>();

    @Option(
            names = "--device",
            completionCandidates = CompletionCommand.Devices.class,
            paramLabel = "D",
            description = "Give both the sizes of one GPU, such as radv:vangogh. Default: those of their captures.")
    private @Nullable String device;

    @Option(
            names = "--max-growth",
            paramLabel = "SIZE|N%",
            description = "End with status 1 if a figure of --gate grew by more.")
    private @Nullable String maxGrowth;

    @Option(names = "--json", description = JSON)
    private boolean json;

    @Option(names = "--markdown", description = "Print Markdown, as for a pull request.")
    private boolean markdown;

    @Option(names = "--html", paramLabel = "FILE", description = HTML)
    private @Nullable Path html;

    @Override
    public Integer call() {
        if (json && markdown) {
            throw new HeaptapeException("diff", "give only one of --json and --markdown");
        }
        if (after == null ? (from == null || to == null || at != null) : (from != null || to != null)) {
            throw new HeaptapeException("diff", "give two traces, or else one with --from and --to and no --at");
        }
        if (maxGrowth == null && !gated.isEmpty()) {
            throw new HeaptapeException("--gate", "needs a limit, as in --max-growth 2%");
        }
        Gate gate = maxGrowth == null ? null : Gate.of(maxGrowth.strip(), judged());
        String place = "--device " + device;
        DeviceChoice chosen = device == null
                ? null
                : DeviceChoice.single(DeviceChoice.parse(device, Path.of(""), false, place), place);
        try (OutputFile page = html == null
                        ? null
                        : OutputFile.create(
                                html,
                                RunCommand.inputs(
                                        Stream.concat(Stream.of(before), Stream.ofNullable(after))
                                                .toList(),
                                        List.of(),
                                        Stream.ofNullable(device).toList()));
                Trace old = Traces.open(before);
                Trace now = after == null ? null : Traces.open(after)) {
            Difference difference = now == null
                    ? Difference.within(old, chosen, Objects.requireNonNull(from), Objects.requireNonNull(to))
                    : Difference.of(old, now, chosen, Objects.requireNonNullElse(at, "peak"));
            boolean tooMuch = gate != null && gate.fails(difference);
            String verdict = gate == null ? "" : DifferenceReport.verdict(difference, gate, tooMuch);
            if (page != null) {
                page.commit(HtmlReport.ofDifference(difference, verdict, tooMuch));
            }
            main.print(
                    json
                            ? DifferenceReport.json(difference, tooMuch)
                            : DifferenceReport.text(difference, verdict, markdown));
            Stream.of(difference.before(), difference.after())
                    .limit(now == null ? 1 : 2)
                    .forEach(side -> main.warnBesideLeaks(side.trace(), side.warnings()));
            return tooMuch ? Main.FINDING : Main.FINE;
        }
    }

    /**
     * The figures that {@code --gate} selects. Two moments of one capture share one floor, so there the default is live
     * bytes.
     */
    private Set<Difference.Sort> judged() {
        List<Difference.Sort> all = Stream.of(Difference.Sort.values())
                .filter(sort -> after != null || sort != Difference.Sort.FLOOR)
                .toList();
        Map<String, List<Difference.Sort>> meanings = new LinkedHashMap<>();
        Stream.of(Difference.Sort.values()).forEach(sort -> meanings.put(Words.of(sort), List.of(sort)));
        meanings.put("all", all);
        Set<Difference.Sort> judged = gated.isEmpty() ? EnumSet.of(all.get(0)) : EnumSet.noneOf(Difference.Sort.class);
        for (String name : gated) {
            judged.addAll(new Fields("--gate", 0)
                    .checked(() -> Words.choose("figure", name.strip(), meanings.entrySet(), Map.Entry::getKey))
                    .getValue());
        }
        return judged;
    }
}
