package io.heaptape.cli;

import io.heaptape.capture.Capture;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Words;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "record",
        description =
                "Runs a program as it is, and records its Vulkan memory calls. It passes on the program's exit status.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape record -o game.tape -- java -jar game.jar")
final class RecordCommand extends Subcommand {
    @Parameters(paramLabel = "COMMAND", arity = "1..*", description = "The program and its arguments, after --.")
    private List<String> command;

    @Mixin
    private TapeOutput output = new TapeOutput();

    @Option(
            names = "--with",
            paramLabel = "WAY",
            description = "agent (Java, through LWJGL), layer (GFXReconstruct), or auto (the default).")
    private String way = "auto";

    @Option(
            names = "--call-sites",
            description = "With the agent, note where each allocation is made, so that a leak points at a line.")
    private boolean callSites;

    @Override
    public Integer call() {
        Capture.Way chosen = new Fields("--with", 0)
                .checked(() -> Words.choose("way", way, List.of(Capture.Way.values()), Words::of));
        return new Capture(command, output.file, chosen, callSites, main::say).run();
    }
}
