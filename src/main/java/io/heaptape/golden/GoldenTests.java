package io.heaptape.golden;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.golden.suite.GoldenCase;
import io.heaptape.golden.suite.Suite;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.choice.DeviceChoice;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.stream.Stream;
import org.approvaltests.Approvals;
import org.approvaltests.core.ApprovalFailureReporter;
import org.approvaltests.core.Options;
import org.approvaltests.namer.ApprovalNamer;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.DynamicTest;

/**
 * Checks runs against golden files in JUnit 5, one by one or as a suite, through ApprovalTests. It never writes an approved file, uses the network, or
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
     * Checks one run against the golden file of the calling test. As ApprovalTests has it, that is {@code
     * CLASS.METHOD.approved.txt} beside the test's source. A violation fails the test whatever the file says.
     *
     * @param device as {@code --device} takes it
     */
    public static void verify(Path trace, AllocatorFactory allocator, String device) {
        verify(trace, allocator, device, new Options((received, approved) -> true));
    }

    /** The same, with the namer and reporter of some ApprovalTests options, such as those that tell a test's parameters apart. */
    public static void verify(Path trace, AllocatorFactory allocator, String device, Options options) {
        ApprovalNamer namer = options.forFile().getNamer();
        Path approved = namer.getApprovedFile(".txt").toPath().normalize();
        Path received = namer.getReceivedFile(".txt").toPath().normalize();
        Approvals.verify(
                new VerdictApprover(new GoldenCase(
                        FilePaths.name(approved),
                        null,
                        approved,
                        received,
                        trace,
                        allocator,
                        DeviceChoice.named(device),
                        Map.of(),
                        false)),
                options);
    }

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
