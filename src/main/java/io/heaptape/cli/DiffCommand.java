package io.heaptape.cli;

import io.heaptape.HeaptapeException;
import io.heaptape.explain.Difference;
import io.heaptape.importer.Traces;
import io.heaptape.internal.OutputFile;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.report.DifferenceReport;
import io.heaptape.report.HtmlReport;
import io.heaptape.trace.Trace;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "diff",
        description = "Compares two captures of a program, by groups of allocations, and says what grew.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape diff last-week.tape today.tape --max-growth 5%%")
final class DiffCommand extends Subcommand {
    @Parameters(index = "0", paramLabel = "OLD", description = TRACE)
    private Path before;

    @Parameters(index = "1", paramLabel = "NEW", description = TRACE)
    private Path after;

    @Option(names = "--at", paramLabel = "MOMENT", description = ExplainCommand.AT)
    private String at = "peak";

    @Option(
            names = "--device",
            completionCandidates = CompletionCommand.Devices.class,
            paramLabel = "D",
            description = "Give both the sizes of one GPU, such as radv:vangogh. Default: those of their captures.")
    private @Nullable String device;

    @Option(
            names = "--max-growth",
            paramLabel = "SIZE|N%",
            description = "End with status 1 if the floor grew by more.")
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
        Predicate<Difference> overLimit = maxGrowth == null ? unused -> false : limit(maxGrowth.strip());
        String place = "--device " + device;
        DeviceChoice chosen = device == null
                ? null
                : DeviceChoice.single(DeviceChoice.parse(device, Path.of(""), false, place), place);
        try (OutputFile page = html == null
                        ? null
                        : OutputFile.create(
                                html,
                                RunCommand.inputs(
                                        List.of(before, after),
                                        List.of(),
                                        Stream.ofNullable(device).toList()));
                Trace old = Traces.open(before);
                Trace now = Traces.open(after)) {
            Difference difference = Difference.of(old, now, chosen, at);
            boolean tooMuch = overLimit.test(difference);
            String verdict = maxGrowth == null
                    ? ""
                    : "That is " + (tooMuch ? "more than" : "within") + " the " + maxGrowth.strip()
                            + " that the floor may grow.";
            if (page != null) {
                page.commit(HtmlReport.ofDifference(difference, verdict));
            }
            main.print(
                    json
                            ? DifferenceReport.json(difference, tooMuch)
                            : DifferenceReport.text(difference, verdict, markdown));
            Stream.of(difference.before(), difference.after())
                    .forEach(side -> main.warnBesideLeaks(side.trace(), side.warnings()));
            return tooMuch ? Main.FINDING : Main.FINE;
        }
    }

    private static Predicate<Difference> limit(String text) {
        if (text.matches("(\\d{1,18}(\\.\\d{1,18})?|\\.\\d{1,18}) ?%")) {
            BigDecimal share = new BigDecimal(text.replace("%", "").strip()).movePointLeft(2);
            return difference -> BigDecimal.valueOf(difference.floorGrowth())
                            .compareTo(share.multiply(
                                    BigDecimal.valueOf(difference.before().floor())))
                    > 0;
        }
        try {
            long bytes = Sizes.parse(text);
            return difference -> difference.floorGrowth() > bytes;
        } catch (IllegalArgumentException e) {
            throw new HeaptapeException(
                    "--max-growth", "takes a size such as 16MiB or a share such as 5%, not " + Words.quote(text));
        }
    }
}
