package io.heaptape.cli.allocators;

import io.heaptape.HeaptapeException;
import io.heaptape.cli.CompletionCommand;
import io.heaptape.cli.Main;
import io.heaptape.cli.RunCommand;
import io.heaptape.cli.Subcommand;
import io.heaptape.cli.options.Parallelism;
import io.heaptape.cli.options.ShrinkTime;
import io.heaptape.explore.Workers;
import io.heaptape.explore.shrink.ShrinkDeadline;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.findings.Cause;
import io.heaptape.report.StressReport;
import io.heaptape.stress.hunt.Bug;
import io.heaptape.stress.hunt.Feature;
import io.heaptape.stress.hunt.Hunt;
import io.heaptape.stress.hunt.Promises;
import io.heaptape.stress.hunt.StressDevices;
import io.heaptape.trace.EventList;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "stress",
        description = "Hunts an allocator's bugs with random workloads, and shrinks what it finds.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape stress --allocator exec:./my-allocator --all --without upper -o bugs")
public final class StressCommand extends RunCommand {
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
                    "The file to write if there is a finding: JSON Lines if it ends in .jsonl, and otherwise a tape. With --all, a folder.")
    private Path output;

    @Option(names = "--all", description = "Go on after a finding, and save a trace for each distinct one.")
    private boolean all;

    @Option(
            names = "--without",
            paramLabel = "A,B",
            completionCandidates = FeatureNames.class,
            description = "Leave out what the allocator never promised: ${COMPLETION-CANDIDATES}.")
    private List<String> without = new ArrayList<>();

    @Option(names = "--max-size", paramLabel = "SIZE", description = "Ask for no more than this in one request.")
    private @Nullable String maxSize;

    @Option(names = "--json", description = JSON)
    private boolean json;

    @Mixin
    private ShrinkTime time = new ShrinkTime();

    private final Map<Cause, Path> files = new LinkedHashMap<>();

    static final class FeatureNames implements Iterable<String> {
        @Override
        public Iterator<String> iterator() {
            return Stream.of(Feature.values()).map(Words::of).iterator();
        }
    }

    @Override
    public Integer call() {
        if (seeds < 1) {
            throw new HeaptapeException("--seeds " + seeds, "must be at least 1");
        }
        time.limit();
        Promises promises = promises();
        Hunt hunt = new Hunt(sources.allocator(allocator), promises, new Saver());
        List<DeviceChoice> named = devices(deviceTexts);
        checkOutput();
        List<StressReport.Saved> findings =
                hunt.run(deviceTexts.isEmpty() ? StressDevices.DEVICES : named, seed, seeds, all).stream()
                        .map(bug -> new StressReport.Saved(bug, fileOf(bug), commandOf(bug)))
                        .toList();
        StressReport report = new StressReport(hunt, promises, findings);
        main.print(json ? report.json() : report.text(all));
        if (!all && !findings.isEmpty()) {
            main.say("wrote " + Words.printable(output.toString()));
        }
        if (all && Files.isDirectory(output)) {
            FilePaths.below(output, 1).stream()
                    .filter(file -> file.toString().endsWith(".jsonl") && !files.containsValue(file))
                    .forEach(
                            file -> main.say("warning: " + Words.printable(file.toString()) + " is not from this run"));
        }
        return findings.isEmpty() ? Main.FINE : Main.FINDING;
    }

    @Override
    protected Optional<DeviceChoice> ownDevice(String name) {
        return StressDevices.named(name);
    }

    private Promises promises() {
        Set<Feature> features = new HashSet<>();
        for (String names : without) {
            features.addAll(new Fields("--without " + names, 0)
                    .checked(() -> Stream.of(names.split("[,;]", -1))
                            .filter(name -> !name.isBlank())
                            .map(Feature::named)
                            .toList()));
        }
        return new Fields("--max-size " + maxSize, 0)
                .checked(() -> new Promises(features, maxSize == null ? Long.MAX_VALUE : Sizes.parse(maxSize)));
    }

    /** Finds out before the hunt that nothing could be written. A pipe is left alone, since its reader would see it end. */
    private void checkOutput() {
        if (output.toString().isEmpty()) {
            throw new HeaptapeException("-o", "is empty; name a " + (all ? "folder" : "file"));
        }
        if (all && Files.exists(output) && !Files.isDirectory(output)) {
            throw new HeaptapeException(output.toString(), "is a file; with --all, name a folder");
        }
        if (!all && !isPipe()) {
            create(output).close();
        }
    }

    private boolean isPipe() {
        return Files.exists(output) && !Files.isRegularFile(output) && !Files.isDirectory(output);
    }

    private OutputFile create(Path file) {
        return OutputFile.create(file, inputs(List.of(), List.of(allocator), deviceTexts));
    }

    /** In a folder, a trace is named for its rule, with a number from the second of that rule on. */
    private Path fileOf(Bug bug) {
        long earlier = files.keySet().stream()
                .filter(cause -> cause.rule() == bug.cause().rule())
                .count();
        return files.computeIfAbsent(
                bug.cause(),
                cause -> all
                        ? output.resolve(bug.finding().rule() + (earlier == 0 ? "" : "-" + (earlier + 1)) + ".jsonl")
                        : output);
    }

    private String commandOf(Bug bug) {
        return repeat(fileOf(bug), allocator, bug.trial().options());
    }

    /** Saves each finding at once, so that Ctrl-C loses none, and again when it is shrunk. */
    private final class Saver implements Hunt.Listener {
        private final Workers.Meter meter = Parallelism.meter(main.err());

        @Override
        public void progress(long done, long total) {
            meter.show("stressing", done, total);
        }

        @Override
        public void found(Bug bug) {
            // That takes the bar off a terminal.
            progress(1, 1);
            main.say("found with seed " + bug.trial().seed() + " on "
                    + Words.printable(bug.trial().device().label()) + ", at " + bug.finding());
            if (!isPipe()) {
                shrunk(bug);
                main.say("saved, and now shrinking; until then, this repeats it: " + commandOf(bug));
            }
        }

        @Override
        public ShrinkDeadline startShrinking(Cause cause) {
            progress(1, 1);
            return time.start(main.err(), Words.of(cause.rule()));
        }

        @Override
        public void endShrinking(ShrinkDeadline deadline) {
            time.end(deadline);
        }

        @Override
        public void shrunk(Bug bug) {
            if (all) {
                OutputFile.createFolder(output);
            }
            EventList trace = bug.trial().trace();
            try (OutputFile file = create(fileOf(bug))) {
                trace.copyTo(writer(file, trace.header()));
                file.commit();
            }
        }
    }
}
