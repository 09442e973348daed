package io.heaptape.cli.traces;

import io.heaptape.HeaptapeException;
import io.heaptape.capture.Capture;
import io.heaptape.cli.Subcommand;
import io.heaptape.cli.options.Parallelism;
import io.heaptape.cli.options.TapeOutput;
import io.heaptape.cli.terminal.StatusLine;
import io.heaptape.device.shim.ShimGpu;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Words;
import io.heaptape.replay.driver.DriverClient;
import java.util.List;
import org.jspecify.annotations.Nullable;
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
public final class RecordCommand extends Subcommand {
    @Parameters(paramLabel = "COMMAND", arity = "1..*", description = "The program and its arguments, after --.")
    private List<String> command;

    @Mixin
    private TapeOutput output = new TapeOutput();

    @Option(
            names = "--with",
            paramLabel = "WAY",
            description =
                    "agent (Java, through LWJGL), native (Heaptape's Vulkan layer), layer (GFXReconstruct), or auto (the default).")
    private String way = "auto";

    @Option(
            names = "--call-sites",
            description = "Note where each allocation is made, so that a leak points at a line.")
    private boolean callSites;

    @Option(
            names = "--device",
            paramLabel = "DRIVER:GPU",
            description =
                    "Run it on a real driver that needs no GPU, such as radv:vangogh. Nothing is drawn, and readbacks hold nothing.")
    private @Nullable String device;

    @Override
    public Integer call() {
        String place = "--device " + device;
        ShimGpu gpu = device == null
                ? null
                : ShimGpu.parse(device, place)
                        .orElseThrow(
                                () -> new HeaptapeException(
                                        place,
                                        "a program can be run only on a driver's GPU, such as radv:vangogh or nvk:ampere; 'heaptape devices' lists them"));
        if (gpu != null) {
            // A driver that does not start would look to the program like a machine with no GPU.
            DriverClient.of(gpu).gpu();
        }
        Capture.Way chosen = new Fields("--with", 0)
                .checked(() -> Words.choose("way", way, List.of(Capture.Way.values()), Words::of));
        StatusLine line = new StatusLine(main.err());
        return new Capture(
                        command,
                        output.file,
                        chosen,
                        callSites,
                        gpu,
                        line::say,
                        Parallelism.isTerminal() ? line::show : null)
                .run();
    }
}
