package io.heaptape.cli;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.exec.Exec;
import io.heaptape.cli.options.AllocatorSources;
import io.heaptape.importer.Traces;
import io.heaptape.internal.Shell;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.internal.process.Launch;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.trace.Trace;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A command that replays on devices which the user names. */
public abstract class RunCommand extends Subcommand {
    @Mixin
    protected AllocatorSources sources = new AllocatorSources();

    @Option(
            names = "--validate",
            description = "On a real device, turn on the Khronos validation layer; its errors are violations.")
    private boolean validate;

    /** The devices that some texts stand for, or the capture device for none. */
    protected List<DeviceChoice> devices(List<String> texts) {
        List<DeviceChoice> devices = texts.stream()
                .flatMap(text -> ownDevice(text)
                        .map(List::of)
                        .orElseGet(() -> DeviceChoice.parse(text, Path.of(""), validate, "--device " + text))
                        .stream())
                .toList();
        if (validate && devices.stream().noneMatch(DeviceChoice.Real.class::isInstance)) {
            throw new HeaptapeException("--validate", "needs a real device; add --device vulkan");
        }
        // Their helpers then start side by side.
        devices.forEach(DeviceChoice::driver);
        return devices.isEmpty()
                ? List.of(DeviceChoice.RECORDED)
                : devices.stream().distinct().toList();
    }

    /** A device that only this command knows by a name. */
    protected Optional<DeviceChoice> ownDevice(String name) {
        return Optional.empty();
    }

    /** The files that a command reads, which it must not write. */
    public static Path[] inputs(List<Path> traces, List<String> allocators, List<String> devices) {
        return FilePaths.existing(Stream.of(
                        traces,
                        allocators,
                        allocators.stream().flatMap(RunCommand::programFiles).toList(),
                        devices)
                .flatMap(List::stream)
                .map(Object::toString)
                .toArray(String[]::new));
    }

    /** The words of an exec allocator's command, which name its program and perhaps its script. */
    private static Stream<String> programFiles(String allocator) {
        try {
            return Exec.command(allocator).stream()
                    .flatMap(command -> Launch.parse(command, Path.of("")).words().stream());
        } catch (IllegalArgumentException e) {
            // Whoever reads the allocator says what is wrong with it.
            return Stream.empty();
        }
    }

    /** Opens traces, does some work with them, and closes them. */
    protected static <T> T withTraces(List<Path> files, Function<List<Trace>, T> work) {
        List<Trace> traces = new ArrayList<>();
        try {
            files.stream().distinct().forEach(file -> traces.add(Traces.open(file)));
            return work.apply(traces);
        } finally {
            traces.forEach(Trace::close);
        }
    }

    protected DeviceChoice device(String text) {
        return DeviceChoice.single(devices(List.of(text)), "--device " + text);
    }

    /** The command that replays a trace with an allocator from the same sources, and with further options. */
    protected String repeat(Path trace, String allocator, List<String> options) {
        // A name that starts with a hyphen would be taken for an option.
        String file =
                trace.toString().startsWith("-") ? Path.of(".").resolve(trace).toString() : trace.toString();
        List<String> validation = validate && options.contains("--device") ? List.of("--validate") : List.of();
        return Words.printable(Shell.heaptape(
                Stream.of(List.of("replay", file, "--allocator", allocator), sources.words(), options, validation)
                        .flatMap(List::stream)
                        .toList()));
    }
}
