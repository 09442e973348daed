package io.heaptape.allocator.exec;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Allocators;
import io.heaptape.internal.Fields;
import io.heaptape.stress.Stress;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Native;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RustTest {
    @TempDir
    static Path folder;

    @BeforeAll
    static void build() {
        Native.requireRust();
        Cli.process(Path.of(""), Map.of(), List.of("cp", "-r", "src/example/rust/.", folder.toString()))
                .expect(0);
        Cli.run("header", "--rust", folder.resolve("heaptape")).expect(0);
        Cli.process(folder, Map.of("CARGO_TARGET_DIR", "target"), List.of("cargo", "build", "--offline", "--quiet"))
                .expect(0);
    }

    private static String example(String name) {
        return Native.exec(folder.resolve("target/debug/" + name), "");
    }

    @Test
    void aRangeAllocatorPasses() {
        Stress.check(Allocators.named(example("first-gap")), 4, 1);
    }

    @Test
    void aPanicIsAFindingWithItsLineAndHidesNoOther() {
        Fields report = Cli.run(
                        "stress",
                        "--all",
                        "--allocator",
                        example("block-each"),
                        "--seeds",
                        1,
                        "--device",
                        "mali-g52",
                        "--device",
                        "few-blocks",
                        "--without",
                        "huge",
                        "--json",
                        "-o",
                        folder.resolve("bugs"))
                .expect(1)
                .json();
        assertThat(report.objects("findings"))
                .map(found -> found.text("cause").replaceFirst("\\d+$", ""))
                .containsExactlyInAnyOrder(
                        "the allocator ends in allocate with status 101 at block-each.rs:",
                        "a block is asked for beyond the count limit");
        assertThat(report.texts("untested")).containsExactly("select");
    }

    @Test
    void aGameReplaysWithItsMapsAndTheVersion() {
        Fields run = Cli.run(
                        "replay", "traces/supertuxkart-lighthouse.tape", "--allocator", example("block-each"), "--json")
                .expect(0)
                .json();
        assertThat(run.text("allocatorVersion")).isEqualTo("0.1.0");
        assertThat(run.number("deviceAllocations")).isEqualTo(912);
        assertThat(run.number("deviceMaps")).isPositive();
    }

    @Test
    void theCrateReplacesOnlyItself() {
        Cli.run("header", "--rust", folder.resolve("heaptape")).expect(0);
        assertThat(Cli.run("header", "--rust", folder).refusal()).contains("Cargo.toml: is of another package");
        assertThat(folder.resolve("build.rs")).doesNotExist();
    }
}
