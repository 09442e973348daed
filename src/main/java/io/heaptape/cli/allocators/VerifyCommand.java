package io.heaptape.cli.allocators;

import io.heaptape.cli.Main;
import io.heaptape.cli.Subcommand;
import io.heaptape.golden.suite.Suite;
import io.heaptape.golden.suite.Verdict;
import io.heaptape.internal.Shard;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.report.html.HtmlReport;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "verify",
        description = "Checks a suite's runs against their golden files and budgets. It never writes an approved file.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape verify golden/suite.toml --shard 1/4 --html failures.html")
public final class VerifyCommand extends SuiteCommand {
    @Option(names = "--html", paramLabel = "FILE", description = HTML)
    private @Nullable Path html;

    @Option(names = "--shard", paramLabel = "i/n", description = SHARD)
    private String shard = "1/1";

    private final List<Verdict> pictured = new ArrayList<>();
    private int passed;
    private int failed;

    @Override
    public Integer call() {
        Suite suite = suite();
        try (OutputFile page = html == null ? null : OutputFile.create(html, suite.inputs())) {
            suite.verify(filter, Shard.parse(shard), this::report);
            String summary = passed + " passed, " + failed + " failed";
            main.print(summary + "\n");
            if (page != null) {
                page.commit(HtmlReport.ofCases(
                        pictured,
                        summary + (failed > pictured.size() ? ". The first " + pictured.size() + " are shown." : ".")));
            }
        }
        return failed == 0 ? Main.FINE : Main.FINDING;
    }

    private void report(Verdict verdict) {
        if (verdict.passed()) {
            passed++;
            main.print("ok    " + verdict.text() + "\n");
            return;
        }
        if (++failed <= HtmlReport.MAX_RUNS) {
            pictured.add(verdict);
        }
        main.print("FAIL  " + verdict.text() + "\n\n");
    }
}
