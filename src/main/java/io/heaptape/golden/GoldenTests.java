package io.heaptape.golden;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.replay.AllocatorChoice;
import java.nio.file.Path;
import java.util.List;
import java.util.ServiceLoader;
import java.util.stream.Stream;
import org.approvaltests.Approvals;
import org.approvaltests.core.ApprovalFailureReporter;
import org.approvaltests.core.Options;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.DynamicTest;

/**
 * Runs a golden suite as JUnit 5 tests, through ApprovalTests. It never writes an approved file, uses the network, or
 * opens a window.
 *
 * <pre>{@code
 * @TestFactory
 * Stream<DynamicTest> golden() {
 *     return GoldenTests.of(Path.of("golden/suite.toml"));
 * }
 * }</pre>
 */
public final class GoldenTests {
    private GoldenTests() {}

    /**
     * One test for each case, and a failing one for each golden file that no case has.
     *
     * @param own allocators that the suite may list by their {@link AllocatorFactory#name}, beside those that {@link ServiceLoader} finds
     */
    public static Stream<DynamicTest> of(Path suite, AllocatorFactory... own) {
        // The failure's message says everything, so there is nothing left to report.
        return of(suite, (received, approved) -> true, own);
    }

    /** The same, with an ApprovalTests reporter, such as a diff tool, that is shown each mismatch. */
    public static Stream<DynamicTest> of(Path suite, ApprovalFailureReporter reporter, AllocatorFactory... own) {
        Suite read =
                new Suite(suite, new AllocatorChoice(Thread.currentThread().getContextClassLoader(), List.of(own)));
        Stream<DynamicTest> cases = read.cases().stream()
                .map(each -> DynamicTest.dynamicTest(
                        each.title(), () -> Approvals.verify(new VerdictApprover(each), new Options(reporter))));
        Stream<DynamicTest> orphans = read.orphans("").stream()
                .map(read::orphaned)
                .map(verdict ->
                        DynamicTest.dynamicTest(verdict.name() + " (orphan)", () -> Assertions.fail(verdict.text())));
        return Stream.concat(cases, orphans);
    }
}
