package io.heaptape.golden.suite;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.golden.text.Golden;
import io.heaptape.golden.text.Mismatch;
import io.heaptape.importer.Traces;
import io.heaptape.internal.TextInput;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.trace.Trace;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One trace, allocator and device of a suite.
 *
 * @param name the golden file's path below the suite's folder, without its ending
 * @param suite its file, or null for a case of its own
 * @param budgets the most that some metrics may be; a case that has any has no golden file
 */
public record GoldenCase(
        String name,
        @Nullable Path suite,
        Path approved,
        Path received,
        Path trace,
        AllocatorFactory allocator,
        DeviceChoice device,
        Map<Metric, Long> budgets,
        boolean acceptCutShort) {
    static final String APPROVED = ".approved.txt";
    static final String RECEIVED = ".received.txt";

    private static final int FINDINGS_SHOWN = 5;

    /** The name in output, which filters are matched against. */
    public String title() {
        return budgets.isEmpty() ? name : name + " (budget)";
    }

    Golden run() {
        try (Trace opened = Traces.open(trace)) {
            Golden golden = Golden.of(replay(opened), FilePaths.stem(trace));
            if (golden.result().cutShort() && !acceptCutShort) {
                throw new HeaptapeException(
                        trace.toString(),
                        "the trace is cut short; record it again, or "
                                + (suite == null
                                        ? "import it to give it an end"
                                        : "add accept-cut-short = true to its case in " + suite));
            }
            return golden;
        }
    }

    /**
     * The run of this case. {@code recorded} may run on a device whose limits differ from the capture device's, if its
     * placements break no rule there.
     */
    private Run replay(Trace opened) {
        Run usual = new Run(opened, allocator, device);
        Run named = new Run(opened, allocator, device, true);
        return usual.staysOnCaptureDevice()
                        && !named.staysOnCaptureDevice()
                        && named.run().violations().count() == 0
                ? named
                : usual;
    }

    /** What is wrong with a run whatever its golden file says; empty if nothing is. */
    List<String> faults(Result result) {
        List<String> lines = new ArrayList<>();
        list(lines, result.violations(), "violation");
        budgets.forEach((metric, most) -> {
            long value = result.get(metric);
            if (value > most) {
                lines.add(metric.key() + " is " + value + ", over its budget of " + most + " by "
                        + metric.format(value - most) + ".");
            }
        });
        // Failing allocations is no way to stay within a budget.
        if (!budgets.isEmpty() && result.newFailures() > 0) {
            list(lines, result.failures(), "failed allocation");
        }
        return lines;
    }

    private static void list(List<String> lines, Findings findings, String noun) {
        if (findings.count() > 0) {
            lines.add(Words.count(findings.count(), noun) + ":");
            findings.lines(FINDINGS_SHOWN).forEach(line -> lines.add("  " + line));
        }
    }

    /** The approved text with plain line ends, or null if there is none. */
    @Nullable
    String approvedText() {
        return Files.exists(approved()) ? TextInput.read(approved()).stripTrailing() + "\n" : null;
    }

    /** Runs the case. A run that differs from its golden file is left beside that, and nothing else is written. */
    public Verdict verify() {
        Golden golden = run();
        List<String> lines = faults(golden.result());
        if (!budgets.isEmpty()) {
            return verdict(lines, golden, null);
        }
        String approved = approvedText();
        if (golden.text().equals(approved)) {
            OutputFile.delete(received());
            return verdict(lines, golden, null);
        }
        boolean approvable = lines.isEmpty();
        if (approved == null) {
            lines.add("There is no golden file yet: " + approved());
        } else {
            lines.addAll(Mismatch.explain(approved, golden));
            lines.add("Approved: " + approved());
        }
        try {
            OutputFile.write(received(), golden.text());
            lines.add("Received: " + received());
        } catch (HeaptapeException e) {
            // A read-only checkout still gets its verdict.
            lines.add("Received: " + e.getMessage());
        }
        if (approvable) {
            lines.add((approved == null ? "Read it, and if it is right, " : "If the change is intended, ")
                    + (suite == null
                            ? "rename it to " + FilePaths.name(approved())
                            : "run: " + Suite.approveCommand(suite, name)));
        }
        return verdict(lines, golden, approved);
    }

    private Verdict verdict(List<String> problems, Golden golden, @Nullable String approved) {
        return new Verdict(
                title(),
                problems,
                problems.isEmpty()
                        ? null
                        : new Verdict.Evidence(trace, allocator, device, golden.result(), approved, golden.text()));
    }
}
