package io.heaptape.stress;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import example.allocator.FirstGap;
import io.heaptape.HeaptapeException;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.config.Strategies;
import io.heaptape.allocator.config.Strategy;
import io.heaptape.allocator.exec.ExecAllocator;
import io.heaptape.cli.Main;
import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.Mapping;
import io.heaptape.device.model.ForwardingDevice;
import io.heaptape.internal.TextInput;
import io.heaptape.internal.process.Launch;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Runs;
import io.heaptape.testing.ScriptedPeer;
import io.heaptape.trace.Event;
import java.nio.file.Path;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class StressTest {
    private static final String DOUBLE_STACK = "vma:linear=true,max-blocks=1,block=1MiB";

    @TempDir
    Path folder;

    static Stream<String> correct() {
        return Stream.concat(
                Strategies.BUILT_IN.stream().map(Strategy::name),
                Stream.of("linear:max-blocks=1", "tlsf:max-blocks=1,block=1MiB", "tlsf:budget=64MiB"));
    }

    /** The words of the command that a run of stress prints. */
    private static Object[] repeat(Cli stress) {
        String command =
                stress.expect(1).out().split("To repeat it, run: ", -1)[1].strip();
        return Launch.parse(command, Path.of("")).words().stream().skip(1).toArray();
    }

    /** {@code tlsf}, on a device that is seen through a wrapper. */
    private static AllocatorFactory through(UnaryOperator<Device> wrap) {
        return device -> Allocators.named("tlsf").create(wrap.apply(device));
    }

    @ParameterizedTest
    @MethodSource("correct")
    void aCorrectAllocatorPassesAndNoFileIsWritten(String allocator) {
        assertThat(Cli.run("stress", "--allocator", allocator, "--seeds", 8, "-o", folder.resolve("bug.jsonl"))
                        .expect(0)
                        .out())
                .startsWith("No finding in 64 runs")
                .contains("refused");
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void itFindsTheDoubleStackBugOfVmaAndItsCommandRepeatsThat() {
        Path out = folder.resolve("a bug.tape");
        Cli stress = Cli.run("stress", "--allocator", DOUBLE_STACK, "-o", out);
        assertThat(Runs.only(Event.Allocate.class, Runs.events(out)))
                .hasSize(2)
                .allMatch(event -> event.request().upper());
        assertThat(Cli.run(repeat(stress)).expect(1).out())
                .contains(stress.out().lines().toList().get(1), "granularity", "gtx1060");
    }

    @Test
    void theReadmesExampleIsThatBug() {
        String out = Cli.run("replay", "docs/examples/upper.jsonl", "--allocator", DOUBLE_STACK, "--device", "gtx1060")
                .expect(1)
                .out();
        assertThat(TextInput.read(Path.of("README.md"))).contains(out.substring(out.indexOf("1 violation:")));
    }

    @Test
    void itFindsTheBugOfAnOldVma() {
        Path out = folder.resolve("bug.jsonl");
        Cli stress = Cli.java(
                Path.of(""),
                Main.class.getName(),
                "stress",
                "--allocator",
                "vma",
                "--vma-library",
                "target/test-libs/lwjgl-vma-3.4.1-natives.jar",
                "-o",
                out);
        assertThat(stress.expect(1).out()).contains("granularity", "--vma-library");
        assertThat(Runs.events(out)).hasSizeLessThan(10);
    }

    @Test
    void aMishandledRefusalIsFoundWithTheOptionThatRepeatsIt() {
        AllocatorFactory fragile = through(device -> new ForwardingDevice(device) {
            @Override
            public Mapping map(Block block) {
                try {
                    return super.map(block);
                } catch (DeviceException e) {
                    throw new IllegalStateException("maps never fail", e);
                }
            }
        });
        assertThatThrownBy(() -> Stress.check(fragile))
                .isInstanceOf(AssertionError.class)
                .hasMessageContainingAll(
                        "shrunk to 2 events", "maps never fail", "heaptape replay --fail-map 1:", "{\"op\":\"map\"");
    }

    @Test
    void aRefusalThatBlamesAnIdleDeviceIsAFinding() {
        AllocatorFactory lazy = through(device -> new ForwardingDevice(device) {
            @Override
            public Block allocate(int type, long size, Dedication dedication) {
                throw new DeviceException(DeviceException.OUT_OF_DEVICE_MEMORY, "not today");
            }
        });
        assertThatThrownBy(() -> Stress.check(lazy)).hasMessageContainingAll("shrunk to 1 event", "groundless-refusal");
    }

    @Test
    void anAllocatorThatSupportsNothingHasNotPassed() {
        assertThatThrownBy(() -> Stress.check(
                        device -> new ExecAllocator(
                                device,
                                new ScriptedPeer(
                                        "{\"op\":\"done\"}\n" + "{\"op\":\"done\",\"failed\":\"no\"}\n".repeat(2000))),
                        1,
                        1))
                .isInstanceOf(HeaptapeException.class)
                .hasMessageContaining("refused every request");
    }

    @Test
    void aRangeAllocatorTakesOneLine() {
        Stress.check(Allocators.ofRanges("first-gap", FirstGap::new), 1, 4);
        assertThatThrownBy(() -> Stress.check(Allocators.ofRanges("too-roomy", size -> new FirstGap(size + 1024))))
                .hasMessageContaining("out-of-bounds");
    }

    @ParameterizedTest
    @CsvSource({"recorded,1,cannot be stressed", "tlsf,0,--seeds 0"})
    void wrongUsageIsRefused(String allocator, int seeds, String cause) {
        assertThat(Cli.run("stress", "--allocator", allocator, "--seeds", seeds, "-o", folder.resolve("x"))
                        .refusal())
                .contains(cause);
    }
}
