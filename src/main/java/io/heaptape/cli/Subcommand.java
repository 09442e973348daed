package io.heaptape.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.internal.OutputFile;
import io.heaptape.replay.AllocatorChoice;
import io.heaptape.replay.DeviceChoice;
import io.heaptape.trace.Header;
import io.heaptape.trace.JsonLinesWriter;
import io.heaptape.trace.TapeWriter;
import io.heaptape.trace.TraceWriter;
import java.io.OutputStreamWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine.ParentCommand;

/** A command below {@code heaptape}. Picocli fills in the fields of subclasses before it calls them. */
abstract class Subcommand implements Callable<Integer> {
    static final String TRACE = "A .tape, or any file that import reads.";
    static final String ALLOCATOR = "NAME[:OPTION=VALUE,...], as 'heaptape allocators' lists them.";
    static final String DEVICE = "A name from 'heaptape devices', a device file, or recorded (the default).";
    static final String JSON = "Print JSON, with sizes in bytes.";
    static final String EXAMPLE = "%nExample:%n";

    @ParentCommand
    Main main;

    static List<DeviceChoice> devices(String text) {
        return DeviceChoice.parse(text, Path.of(""), "--device " + text);
    }

    static AllocatorChoice allocators() {
        return new AllocatorChoice(List.of());
    }

    static AllocatorFactory allocator(String text) {
        return allocators().parse(text, "--allocator " + text);
    }

    /** A writer of the form that the file's name asks for: JSON Lines for .jsonl, and otherwise a tape. */
    static TraceWriter writer(OutputFile file, Header header) {
        String name = file.target().toString();
        return name.toLowerCase(Locale.ROOT).endsWith(".jsonl")
                ? new JsonLinesWriter(name, new OutputStreamWriter(file.stream(), UTF_8), header)
                : new TapeWriter(name, file.stream(), header);
    }
}
