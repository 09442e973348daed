package io.heaptape.golden;

import io.heaptape.golden.suite.GoldenCase;
import io.heaptape.golden.suite.Verdict;
import java.nio.file.Files;
import java.util.Objects;
import org.approvaltests.approvers.ApprovalApprover;
import org.approvaltests.core.ApprovalFailureReporter;
import org.approvaltests.core.VerifyResult;
import org.jspecify.annotations.Nullable;
import org.opentest4j.AssertionFailedError;

/**
 * Lets ApprovalTests run a case. It stands in for the stock {@code FileApprover}, which downloads scripts and leaves
 * them in the project's root.
 */
final class VerdictApprover implements ApprovalApprover {
    private final GoldenCase goldenCase;
    private @Nullable Verdict verdict;

    VerdictApprover(GoldenCase goldenCase) {
        this.goldenCase = goldenCase;
    }

    @Override
    public VerifyResult approve() {
        verdict = goldenCase.verify();
        return VerifyResult.from(verdict.passed());
    }

    @Override
    public VerifyResult reportFailure(ApprovalFailureReporter reporter) {
        if (goldenCase.budgets().isEmpty() && Files.exists(goldenCase.received())) {
            reporter.report(
                    goldenCase.received().toString(), goldenCase.approved().toString());
        }
        return VerifyResult.FAILURE;
    }

    /** Verifying has removed any received file already. */
    @Override
    public void cleanUpAfterSuccess(ApprovalFailureReporter reporter) {}

    @Override
    public void fail() {
        throw new AssertionFailedError(Objects.requireNonNull(verdict).text());
    }
}
