package io.heaptape.cli.traces;

import io.heaptape.HeaptapeException;
import io.heaptape.cli.Main;
import io.heaptape.cli.Subcommand;
import io.heaptape.device.files.Gpu;
import io.heaptape.internal.Json;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.report.Listings;
import io.heaptape.trace.Header;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "devices",
        description = "Lists the built-in and real devices, or prints one as a device file.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape devices vulkan:0 -o my-gpu.json")
public final class DevicesCommand extends Subcommand {
    @Parameters(paramLabel = "D", arity = "0..1", description = "The device to print, as --device takes it.")
    private @Nullable String device;

    @Option(
            names = {"-o", "--output"},
            paramLabel = "OUT.json",
            description = "Save the device file instead of printing it.")
    private @Nullable Path output;

    @Override
    public Integer call() {
        if (device == null) {
            if (output != null) {
                throw new HeaptapeException(
                        "-o " + output, "name the device to save, as in 'heaptape devices gtx1060 -o FILE'");
            }
            main.print(Listings.devices());
            return Main.FINE;
        }
        String place = "device " + device;
        DeviceChoice found = DeviceChoice.single(DeviceChoice.parse(device, Path.of(""), false, place), place);
        if (found.equals(DeviceChoice.RECORDED)) {
            throw new HeaptapeException(place, "depends on the trace; the first line of 'heaptape dump' has it");
        }
        Gpu gpu = found.gpu(Header.EMPTY);
        gpu.remarks().forEach(remark -> main.say("warning: " + Words.printable(remark)));
        String text = Json.pretty(gpu.file());
        if (output == null) {
            main.print(text);
        } else {
            OutputFile.write(output, text, FilePaths.existing(device));
            main.say("wrote " + Words.printable(output.toString()));
        }
        return Main.FINE;
    }
}
