package io.heaptape.cli.allocators;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.cli.CompletionCommand;
import io.heaptape.cli.Main;
import io.heaptape.cli.RunCommand;
import io.heaptape.cli.Subcommand;
import io.heaptape.cli.options.InjectedFaults;
import io.heaptape.cli.options.OneDevice;
import io.heaptape.cli.options.ShrinkTime;
import io.heaptape.explore.shrink.ShrinkDeadline;
import io.heaptape.explore.shrink.ShrunkRun;
import io.heaptape.importer.Traces;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.replay.run.Run;
import io.heaptape.trace.Trace;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "shrink",
        description = "Cuts a failing trace down to the least that still fails the same way.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape shrink game.tape --allocator mine --classpath mine.jar -o bug.jsonl")
public final class ShrinkCommand extends RunCommand {
    @Parameters(paramLabel = "TRACE", description = TRACE)
    private Path input;

    @Option(
            names = "--allocator",
            completionCandidates = CompletionCommand.Allocators.class,
            required = true,
            paramLabel = "A",
            description = ALLOCATOR)
    private String allocator;

    @Mixin
    private OneDevice device = new OneDevice();

    @Option(
            names = {"-o", "--output"},
            required = true,
            paramLabel = "OUT",
            description = "The file to write: JSON Lines if it ends in .jsonl, and otherwise a tape.")
    private Path output;

    @Mixin
    private ShrinkTime time = new ShrinkTime();

    @Mixin
    private InjectedFaults injected = new InjectedFaults();

    private @Nullable ShrinkDeadline deadline;

    @Override
    public Integer call() {
        time.limit();
        AllocatorFactory factory = sources.allocator(allocator);
        try (OutputFile file =
                        OutputFile.create(output, inputs(List.of(input), List.of(allocator), List.of(device.text)));
                Trace trace = Traces.open(input)) {
            ShrunkRun shrunk = ShrunkRun.of(
                            new Run(trace, factory, injected.on(device(device.text), factory)), finding -> {
                                main.say("found at " + finding);
                                deadline = time.start(main.err(), finding.rule());
                                return deadline;
                            })
                    .orElseThrow(() -> new HeaptapeException(
                            input.toString(),
                            "does not fail with " + allocator + " on " + device.text
                                    + ", so there is nothing to shrink"));
            time.end(Objects.requireNonNull(deadline));
            shrunk.trace().copyTo(writer(file, shrunk.trace().header()));
            file.commit();
            List<String> options = new ArrayList<>(injected.words());
            options.addAll(shrunk.needsDevice() ? List.of("--device", device.text) : List.of());
            main.print("Shrank " + Words.count(shrunk.eventsBefore(), "event") + " to "
                    + shrunk.trace().events().size() + ". They fail at " + shrunk.finding() + "\nTo repeat it, run: "
                    + repeat(output, allocator, options)
                    + "\n");
        }
        main.say("wrote " + Words.printable(output.toString()));
        return Main.FINE;
    }
}
