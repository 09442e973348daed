package io.heaptape.cli.options;

import io.heaptape.cli.CompletionCommand;
import io.heaptape.cli.Subcommand;
import io.heaptape.replay.choice.DeviceChoice;
import picocli.CommandLine.Option;

/** The option that names the device of a single run. */
public final class OneDevice {
    @Option(
            names = "--device",
            completionCandidates = CompletionCommand.Devices.class,
            paramLabel = "D",
            description = Subcommand.DEVICE)
    public String text = DeviceChoice.RECORDED.label();
}
