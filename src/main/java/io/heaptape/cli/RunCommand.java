package io.heaptape.cli;

import io.heaptape.HeaptapeException;
import io.heaptape.replay.DeviceChoice;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A command that replays on devices which the user names. */
abstract class RunCommand extends Subcommand {
    @Mixin
    AllocatorSources sources = new AllocatorSources();

    @Option(
            names = "--validate",
            description = "On a real device, turn on the Khronos validation layer; its errors are violations.")
    private boolean validate;

    /** The devices that some texts stand for, or the capture device for none. */
    List<DeviceChoice> devices(List<String> texts) {
        List<DeviceChoice> devices = texts.stream()
                .flatMap(text -> DeviceChoice.parse(text, Path.of(""), validate, "--device " + text).stream())
                .toList();
        if (validate && devices.stream().noneMatch(DeviceChoice.Real.class::isInstance)) {
            throw new HeaptapeException("--validate", "needs a real device; add --device vulkan");
        }
        return devices.isEmpty() ? List.of(DeviceChoice.RECORDED) : devices;
    }

    DeviceChoice device(String text) {
        return DeviceChoice.single(devices(List.of(text)), "--device " + text);
    }
}
