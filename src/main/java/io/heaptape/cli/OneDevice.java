package io.heaptape.cli;

import io.heaptape.replay.choice.DeviceChoice;
import picocli.CommandLine.Option;

/** The option that names the device of a single run. */
final class OneDevice {
    @Option(
            names = "--device",
            completionCandidates = CompletionCommand.Devices.class,
            paramLabel = "D",
            description = Subcommand.DEVICE)
    String text = DeviceChoice.RECORDED.label();
}
