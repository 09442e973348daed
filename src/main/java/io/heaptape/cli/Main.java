package io.heaptape.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heaptape.HeaptapeException;
import io.heaptape.cli.allocators.AllocatorsCommand;
import io.heaptape.cli.allocators.ApproveCommand;
import io.heaptape.cli.allocators.CompareCommand;
import io.heaptape.cli.allocators.HeaderCommand;
import io.heaptape.cli.allocators.ReplayCommand;
import io.heaptape.cli.allocators.ShrinkCommand;
import io.heaptape.cli.allocators.StressCommand;
import io.heaptape.cli.allocators.TuneCommand;
import io.heaptape.cli.allocators.VerifyCommand;
import io.heaptape.cli.terminal.StandardOutput;
import io.heaptape.cli.traces.DevicesCommand;
import io.heaptape.cli.traces.DiffCommand;
import io.heaptape.cli.traces.DumpCommand;
import io.heaptape.cli.traces.ExplainCommand;
import io.heaptape.cli.traces.GenerateCommand;
import io.heaptape.cli.traces.ImportCommand;
import io.heaptape.cli.traces.InfoCommand;
import io.heaptape.cli.traces.LayerCommand;
import io.heaptape.cli.traces.RecordCommand;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.internal.windows.Arguments;
import io.heaptape.internal.windows.Console;
import io.heaptape.internal.windows.Win32;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.measure.Warning;
import io.heaptape.replay.run.Run;
import io.heaptape.report.TextReport;
import io.heaptape.trace.Trace;
import io.heaptape.trace.TraceReader;
import java.io.BufferedWriter;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The {@code heaptape} command. */
@Command(
        name = "heaptape",
        description = "Records, replays and checks Vulkan memory allocators.",
        scope = CommandLine.ScopeType.INHERIT,
        mixinStandardHelpOptions = true,
        versionProvider = Main.Version.class,
        exitCodeListHeading = "%nExit status:%n",
        exitCodeList = {
            "0:fine; there may be warnings",
            "1:a violation, a new failed allocation, a golden mismatch, or too much growth",
            "2:wrong usage or unreadable input"
        })
public final class Main {
    public static final int FINE = 0;
    public static final int FINDING = 1;
    static final int BAD_INPUT = 2;

    private static final String OUT_OF_MEMORY = "out of memory; give Java more, as with HEAPTAPE_OPTS=-Xmx8g";

    static final List<Class<?>> COMMANDS = List.of(
            RecordCommand.class,
            LayerCommand.class,
            ImportCommand.class,
            InfoCommand.class,
            DumpCommand.class,
            ReplayCommand.class,
            ExplainCommand.class,
            DiffCommand.class,
            CompareCommand.class,
            TuneCommand.class,
            ShrinkCommand.class,
            StressCommand.class,
            GenerateCommand.class,
            VerifyCommand.class,
            ApproveCommand.class,
            AllocatorsCommand.class,
            DevicesCommand.class,
            HeaderCommand.class,
            CompletionCommand.class);

    private final StandardOutput out;
    private final PrintWriter err;

    private Main(Writer out, PrintWriter err) {
        this.out = new StandardOutput(out);
        this.err = err;
    }

    public static void main(String[] args) {
        // From Java 25 LWJGL can do without sun.misc.Unsafe, of which Java warns.
        if (Runtime.version().feature() >= 25) {
            System.getProperties().putIfAbsent("org.lwjgl.system.memoryBackend", "ffm");
        }
        // Not System.out, which hides a full disk.
        Writer out = Console.of(Console.Stream.OUTPUT)
                .orElseGet(() -> new OutputStreamWriter(new FileOutputStream(FileDescriptor.out), UTF_8));
        Writer err = Console.of(Console.Stream.ERROR).orElseGet(() -> new OutputStreamWriter(System.err, UTF_8));
        // Another program that calls this has a command line of its own.
        boolean launched = StackWalker.getInstance().walk(Stream::count) == 1;
        System.exit(run(
                new BufferedWriter(out, 1 << 16),
                new PrintWriter(err, true),
                launched && Win32.isAvailable() ? asTyped(args) : args));
    }

    /** No shell expands wildcards on Windows. Those of a program to record are its own. */
    private static String[] asTyped(String[] given) {
        List<String> typed = Arguments.asTyped(List.of(given), Main.class);
        return (typed.indexOf("record") == 0 ? typed.stream() : typed.stream().flatMap(Arguments::expand))
                .toArray(String[]::new);
    }

    private static Path path(String text) {
        if (Win32.IS_WINDOWS && text.matches("(?s).*[*?].*") && !text.startsWith("\\\\?\\")) {
            throw new HeaptapeException(
                    text, "no such file or folder; * and ? match only the last name of a file that is there");
        }
        return FilePaths.resolve(Path.of(""), text, "an argument");
    }

    /** Runs a command, and returns its exit status. */
    public static int run(Writer out, PrintWriter err, String... args) {
        Main main = new Main(out, err);
        CommandLine line = new CommandLine(main);
        // Setting every command up would take longer than replaying a game's trace.
        List<Class<?>> named = COMMANDS.stream()
                .filter(command -> args.length > 0 && command.getSimpleName().equalsIgnoreCase(args[0] + "Command"))
                .toList();
        (named.isEmpty() ? COMMANDS : named).forEach(line::addSubcommand);
        line.setExpandAtFiles(false)
                .registerConverter(Path.class, Main::path)
                .setOut(new PrintWriter(main.out))
                .setErr(err)
                .setParameterExceptionHandler((e, unused) -> main.misuse(e))
                .setExecutionExceptionHandler((e, command, parsed) -> main.failure(e));
        // What follows the program to record is that program's.
        Optional.ofNullable(line.getSubcommands().get("record")).ifPresent(record -> record.setStopAtPositional(true));
        if (args.length == 0) {
            line.usage(err);
            return BAD_INPUT;
        }
        try {
            return main.afterOutput(line.execute(args));
        } catch (OutOfMemoryError e) {
            return main.complain(OUT_OF_MEMORY);
        }
    }

    /**
     * Flushes standard output and returns the exit status. Lost output turns success into an error, and leaves any
     * other status as it is.
     */
    private int afterOutput(int status) {
        out.flush();
        out.loss()
                .ifPresent(e -> complain(
                        String.valueOf(new HeaptapeException("cannot write standard output", e).getMessage())));
        return status == FINE && out.loss().isPresent() ? BAD_INPUT : status;
    }

    private int misuse(CommandLine.ParameterException e) {
        if (e.getCause() instanceof HeaptapeException badPath) {
            return complain(String.valueOf(badPath.getMessage()));
        }
        String command = e.getCommandLine().getCommandSpec().qualifiedName();
        String hint = e instanceof CommandLine.UnmatchedArgumentException unmatched
                        && !unmatched.getSuggestions().isEmpty()
                ? "; did you mean " + unmatched.getSuggestions().get(0) + "?"
                : "; see '" + command + " --help'";
        return complain(e.getMessage() + hint);
    }

    private int failure(Exception e) {
        // Collections and thread pools pass it on inside exceptions of their own.
        for (Throwable cause = e; cause != null; cause = cause.getCause()) {
            if (cause instanceof OutOfMemoryError) {
                return complain(OUT_OF_MEMORY);
            }
        }
        if (!(e instanceof HeaptapeException)) {
            e.printStackTrace(err);
            return complain("this is a fault in Heaptape; please report it with the lines above");
        }
        return complain(String.valueOf(e.getMessage()));
    }

    private int complain(String message) {
        say("heaptape: " + Words.printable(message));
        return BAD_INPUT;
    }

    public PrintWriter err() {
        return err;
    }

    public StandardOutput out() {
        return out;
    }

    /** Prints a result on standard output. */
    public void print(String text) {
        out.write(text);
        out.flush();
    }

    /** Prints a line on standard error. */
    public void say(String line) {
        err.println(line);
        err.flush();
    }

    /** Warns of what a reader, which has reached the end of a trace, could not read. */
    public void warn(Trace trace, TraceReader reader) {
        Findings warnings = new Findings(() -> 0);
        Run.warnOfFile(reader, warnings);
        warnings.kept().forEach(warning -> say("warning: " + Words.printable(trace.name()) + ": " + warning.message()));
    }

    /**
     * Prints a replay's warnings except those about leaks, for a command that reports what is live at the end itself.
     */
    public void warnBesideLeaks(String trace, Findings warnings) {
        warnings.drop(Warning.LEAK);
        warnings.drop(Warning.LIVE_AT_STOP);
        TextReport.warnings(trace, warnings).forEach(this::say);
    }

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() throws IOException {
            try (InputStream in = Objects.requireNonNull(Main.class.getResourceAsStream("version.txt"))) {
                return new String[] {"heaptape " + new String(in.readAllBytes(), UTF_8).strip()};
            }
        }
    }
}
