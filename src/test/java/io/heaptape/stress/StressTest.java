package io.heaptape.stress;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import example.allocator.FirstGap;
import io.heaptape.HeaptapeException;
import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.config.Strategies;
import io.heaptape.allocator.config.Strategy;
import io.heaptape.allocator.exec.ExecAllocator;
import io.heaptape.cli.Main;
import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceException;
import io.heaptape.device.Kind;
import io.heaptape.device.Mapping;
import io.heaptape.device.model.ForwardingDevice;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.TextInput;
import io.heaptape.stress.hunt.Bug;
import io.heaptape.stress.hunt.Hunt;
import io.heaptape.stress.hunt.Promises;
import io.heaptape.stress.hunt.StressDevices;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Commands;
import io.heaptape.testing.Runs;
import io.heaptape.testing.ScriptedPeer;
import io.heaptape.trace.Event;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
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
        assertThat(Commands.repeat(stress.expect(1)).expect(1).out())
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

    /** An allocator that throws at every request of a sort. */
    private static AllocatorFactory intolerantOf(Predicate<Request> sort) {
        return device -> new Intolerant(Allocators.named("tlsf").create(device), sort);
    }

    private record Intolerant(Allocator allocator, Predicate<Request> sort) implements Allocator {
        @Override
        public int select(Request request) {
            return allocator.select(request);
        }

        @Override
        public Allocation allocate(Request request) {
            if (sort.test(request)) {
                throw new IllegalArgumentException("not promised");
            }
            return allocator.allocate(request);
        }

        @Override
        public ByteBuffer map(Allocation it, long offset, int size) {
            return allocator.map(it, offset, size);
        }

        @Override
        public void unmap(Allocation it) {
            allocator.unmap(it);
        }

        @Override
        public void flush(Allocation it, long offset, long size) {
            allocator.flush(it, offset, size);
        }

        @Override
        public void invalidate(Allocation it, long offset, long size) {
            allocator.invalidate(it, offset, size);
        }

        @Override
        public void destroy(Allocation it) {
            allocator.destroy(it);
        }

        @Override
        public void release() {
            allocator.release();
        }

        @Override
        public List<Allocation> shutdown() {
            return allocator.shutdown();
        }
    }

    static Stream<Arguments> sorts() {
        return Map.<String, Predicate<Request>>of(
                        "unknown", request -> request.kind() == Kind.UNKNOWN,
                        "linear-images", request -> request.kind() == Kind.LINEAR_IMAGE,
                        "images", request -> request.kind().isImage(),
                        "dedicated", request -> request.dedicated() != Request.Dedicated.NO,
                        "upper", Request::upper,
                        "flags", request -> (request.required() | request.preferred() | request.unwanted()) != 0,
                        "type-bits", request -> request.typeBits() != Request.ANY_TYPE,
                        "alignments", request -> request.alignment() > 256,
                        "huge", request -> request.size() > 4 * Sizes.MIB)
                .entrySet()
                .stream()
                .sorted(Map.Entry.comparingByKey())
                .map(sort -> Arguments.of(sort.getKey(), sort.getValue()));
    }

    @ParameterizedTest
    @MethodSource("sorts")
    void whatIsLeftOutIsNeverAskedAndAFindingNamesWhatItNeeds(String feature, Predicate<Request> sort) {
        List<Bug> bugs = new Hunt(intolerantOf(sort), Promises.ALL, new Hunt.Listener() {})
                .run(StressDevices.DEVICES, 1, 2, true);
        assertThat(bugs).singleElement().satisfies(bug -> {
            assertThat(bug.leftOutBy()).contains(feature);
            assertThat(bug.trial().events()).hasSize(1);
        });
        Stress.check(intolerantOf(sort), Stress.options().seeds(1, 4).without(feature));
    }

    @Test
    void sizesAreLoweredToWhatTheBugNeedsAndCanBeCapped() {
        AllocatorFactory small = intolerantOf(request -> request.size() > 100_000);
        assertThatThrownBy(() -> Stress.check(
                        small, Stress.options().without("Upper", "type_bits").devices("small-heaps")))
                .hasMessageContainingAll("(buffer, 131072 B)", "Left out: upper, type-bits.");
        Stress.check(small, Stress.options().seeds(1, 4).maxSize(100_000));
        assertThatThrownBy(() -> Stress.options().without("uper")).hasMessageContaining("did you mean \"upper\"");
    }

    @Test
    void whenTheTimeIsUpTheFindingIsStillThere() {
        Cli stress = Cli.run(
                        "stress",
                        "--allocator",
                        DOUBLE_STACK,
                        "--shrink-time",
                        "0.001",
                        "-o",
                        folder.resolve("bug.jsonl"))
                .expect(1);
        assertThat(stress.err()).containsSubsequence("found with seed 1", "granularity", "saved", "ran out of time");
        assertThat(Commands.repeat(stress).expect(1).out()).contains("granularity");
    }

    @ParameterizedTest
    @CsvSource({
        "--without,'maps,uper',did you mean \"upper\"",
        "--max-size,0,--max-size 0: ",
        "--max-size,big,--max-size big: ",
        "--shrink-time,soon,--shrink-time: "
    })
    void aWrongOptionIsRefused(String option, String value, String cause) {
        assertThat(Cli.run("stress", "--allocator", "tlsf", option, value, "-o", folder.resolve("x"))
                        .refusal())
                .contains(cause);
    }

    @ParameterizedTest
    @CsvSource({"recorded,1,cannot be stressed", "tlsf,0,--seeds 0"})
    void wrongUsageIsRefused(String allocator, int seeds, String cause) {
        assertThat(Cli.run("stress", "--allocator", allocator, "--seeds", seeds, "-o", folder.resolve("x"))
                        .refusal())
                .contains(cause);
    }
}
