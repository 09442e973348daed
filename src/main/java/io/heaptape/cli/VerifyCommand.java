package io.heaptape.cli;

import picocli.CommandLine.Command;

@Command(
        name = "verify",
        description = "Checks a suite's runs against their golden files and budgets. It never writes an approved file.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape verify golden/suite.toml")
final class VerifyCommand extends SuiteCommand {
    private int passed;
    private int failed;

    @Override
    public Integer call() {
        suite().verify(filter, verdict -> {
            if (verdict.passed()) {
                passed++;
                main.print("ok    " + verdict.text() + "\n");
            } else {
                failed++;
                main.print("FAIL  " + verdict.text() + "\n\n");
            }
        });
        main.print(passed + " passed, " + failed + " failed\n");
        return failed == 0 ? Main.FINE : Main.FINDING;
    }
}
