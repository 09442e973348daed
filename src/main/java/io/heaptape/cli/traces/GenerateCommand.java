package io.heaptape.cli.traces;

import io.heaptape.HeaptapeException;
import io.heaptape.cli.Main;
import io.heaptape.cli.Subcommand;
import io.heaptape.cli.options.TapeOutput;
import io.heaptape.explore.Workload;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.trace.Header;
import io.heaptape.trace.TraceWriter;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "generate",
        description = "Writes a synthetic trace, which is the same for the same seed.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape generate churn --events 1000000 --seed 1 -o churn.tape")
public final class GenerateCommand extends Subcommand {
    @Parameters(paramLabel = "WORKLOAD", description = "churn, transients, streaming or adversarial.")
    private String name;

    @Option(names = "--events", paramLabel = "N", description = "How many events. Default: 100000.")
    private long events = 100_000;

    @Option(names = "--seed", paramLabel = "S", description = "Default: 1.")
    private long seed = 1;

    @Mixin
    private TapeOutput output = new TapeOutput();

    @Override
    public Integer call() {
        Workload workload = new Fields("generate", 0)
                .checked(() -> Words.choose("workload", name, List.of(Workload.values()), Words::of));
        if (events < 1) {
            throw new HeaptapeException("--events " + events, "must be at least 1");
        }
        try (OutputFile file = OutputFile.create(output.file)) {
            TraceWriter writer =
                    writer(file, new Header("generate", Words.of(workload) + ", seed " + seed, null, "", "", true));
            workload.generate(events, seed, writer::write);
            writer.finish();
            file.commit();
        }
        main.say("wrote " + Words.printable(output.file.toString()));
        return Main.FINE;
    }
}
