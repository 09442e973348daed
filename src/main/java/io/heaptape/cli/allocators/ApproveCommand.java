package io.heaptape.cli.allocators;

import io.heaptape.cli.Main;
import io.heaptape.cli.Subcommand;
import io.heaptape.golden.suite.Suite;
import io.heaptape.internal.Words;
import picocli.CommandLine.Command;

@Command(
        name = "approve",
        description =
                "Rewrites a suite's golden files and removes orphaned ones. It changes nothing if a run has violations or is over a budget.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape approve golden/suite.toml --filter tlsf")
public final class ApproveCommand extends SuiteCommand {
    @Override
    public Integer call() {
        Suite.Approval approval = suite().approve(filter);
        if (!approval.refusals().isEmpty()) {
            approval.refusals().forEach(verdict -> main.print("FAIL  " + verdict.text() + "\n\n"));
            main.print("Nothing was approved. Put the above right, or leave those cases out with --filter.\n");
            return Main.FINDING;
        }
        approval.written().forEach(file -> main.print("wrote    " + Words.printable(file.toString()) + "\n"));
        approval.removed().forEach(file -> main.print("removed  " + Words.printable(file.toString()) + "\n"));
        main.print(approval.written().size() + " written, " + approval.removed().size() + " removed, "
                + approval.unchanged() + " unchanged\n");
        return Main.FINE;
    }
}
