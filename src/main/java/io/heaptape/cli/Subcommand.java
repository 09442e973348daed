package io.heaptape.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heaptape.internal.files.OutputFile;
import io.heaptape.trace.Header;
import io.heaptape.trace.TraceWriter;
import io.heaptape.trace.jsonl.JsonLinesWriter;
import io.heaptape.trace.tape.TapeWriter;
import java.io.OutputStreamWriter;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine.ParentCommand;

/** A command below {@code heaptape}. Picocli fills in the fields of subclasses before it calls them. */
public abstract class Subcommand implements Callable<Integer> {
    protected static final String TRACE = "A .tape, or any file that import reads.";
    protected static final String ALLOCATOR =
            "NAME[:OPTION=VALUE,...], as 'heaptape allocators' lists them, a .toml file, or exec:COMMAND.";
    public static final String DEVICE =
            "A name from 'heaptape devices', such as gtx1060 or radv:vangogh, a device file, vulkan[:INDEX or NAME], or recorded (the default).";
    protected static final String JSON = "Print JSON, with sizes in bytes.";
    protected static final String HTML = "Also write a report: one HTML file that works offline.";
    protected static final String SHARD = "Do only the i-th of n shares of the work, counted from 1.";
    public static final String EXAMPLE = "%nExample:%n";

    @ParentCommand
    protected Main main;

    protected static boolean wantsJsonLines(OutputFile file) {
        return file.target().toString().toLowerCase(Locale.ROOT).endsWith(".jsonl");
    }

    /** A writer of the form that the file's name asks for: JSON Lines for .jsonl, and otherwise a tape. */
    protected static TraceWriter writer(OutputFile file, Header header) {
        String name = file.target().toString();
        return wantsJsonLines(file)
                ? new JsonLinesWriter(name, new OutputStreamWriter(file.stream(), UTF_8), header)
                : new TapeWriter(name, file.stream(), header);
    }
}
