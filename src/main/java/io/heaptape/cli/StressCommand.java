package io.heaptape.cli;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.OutputFile;
import io.heaptape.internal.Shell;
import io.heaptape.internal.Words;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.stress.hunt.Awkward;
import io.heaptape.stress.hunt.Hunt;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "stress",
        description = "Hunts an allocator's bugs with random workloads, and shrinks the first that it finds.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape stress --allocator exec:./my-allocator -o bug.jsonl")
final class StressCommand extends RunCommand {
    @Option(
            names = "--allocator",
            completionCandidates = CompletionCommand.Allocators.class,
            required = true,
            paramLabel = "A",
            description = ALLOCATOR)
    private String allocator;

    @Option(
            names = "--device",
            completionCandidates = CompletionCommand.Devices.class,
            paramLabel = "D",
            description =
                    "A name from 'heaptape devices', a device file or folder, or vulkan. May be repeated. Default: eight that bring out bugs.")
    private List<String> deviceTexts = new ArrayList<>();

    @Option(
            names = "--seeds",
            paramLabel = "N",
            description = "How many seeds to try on each device. Default: " + Hunt.SEEDS + ".")
    private long seeds = Hunt.SEEDS;

    @Option(names = "--seed", paramLabel = "S", description = "The first seed. Default: 1.")
    private long seed = 1;

    @Option(
            names = {"-o", "--output"},
            required = true,
            paramLabel = "OUT",
            description =
                    "The file to write if there is a finding: JSON Lines if it ends in .jsonl, and otherwise a tape.")
    private Path output;

    @Override
    public Integer call() {
        if (seeds < 1) {
            throw new HeaptapeException("--seeds " + seeds, "must be at least 1");
        }
        Hunt hunt = new Hunt(sources.allocator(allocator));
        List<DeviceChoice> named = devices(deviceTexts);
        try (OutputFile file = OutputFile.create(output, inputs(List.of(), List.of(allocator), deviceTexts))) {
            Hunt.Bug bug = hunt.run(
                            deviceTexts.isEmpty() ? Awkward.DEVICES : named, seed, seeds, Parallelism.meter(main.err()))
                    .orElse(null);
            if (bug == null) {
                main.print(hunt.summary());
                return Main.FINE;
            }
            bug.trial().trace().copyTo(writer(file, bug.trial().trace().header()));
            file.commit();
            List<String> repeat = Stream.of(
                            List.of("replay", output.toString(), "--allocator", allocator),
                            sources.words(),
                            bug.trial().options())
                    .flatMap(List::stream)
                    .toList();
            main.print(bug.text() + "To repeat it, run: " + Words.printable(Shell.heaptape(repeat)) + "\n");
        }
        main.say("wrote " + Words.printable(output.toString()));
        return Main.FINDING;
    }
}
