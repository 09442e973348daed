package io.heaptape.allocator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.heaptape.device.Device;
import io.heaptape.device.MemoryFlags;
import io.heaptape.device.simulated.SimulatedDevice;
import io.heaptape.importer.Traces;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Sizes;
import io.heaptape.record.Recorder;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.run.Run;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Devices;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.Trace;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RoutingTest {
    private static final AllocatorFactory SMALL_BLOCKS = Allocators.named("tlsf:block=1000");

    @TempDir
    Path folder;

    private final Device device = new SimulatedDevice(Devices.withGranularity(1));

    private static Request tagged(String tag, long size) {
        return Request.builder(size).tag(tag).build();
    }

    private AllocatorFactory file(String toml) {
        return Allocators.named(
                Runs.write(folder.resolve("a.toml"), toml.replace(';', '\n')).toString());
    }

    @Test
    void theFirstMatchWinsAndARouteCanBeReleasedAlone() {
        Allocator allocator = Routing.withDefault(SMALL_BLOCKS)
                .route("frame", request -> request.tag().equals("frame"), Allocators.named("linear"))
                .route("small", request -> request.size() < 100, SMALL_BLOCKS)
                .create(device);
        List<Allocation> made = Stream.of(tagged("frame", 10), tagged("", 10), tagged("", 100))
                .map(allocator::allocate)
                .toList();
        assertThat(made)
                .extracting(Allocation::route)
                .containsExactly("frame", "small", "default")
                .isEqualTo(allocator.routes());
        allocator.map(made.get(0));
        allocator.release("frame");
        assertThatThrownBy(() -> allocator.release("fram")).hasMessageContaining("did you mean \"frame\"?");
        assertThat(allocator.allocate(tagged("frame", 10)).offset()).isZero();
        assertThat(allocator.shutdown()).hasSize(3).containsAll(made.subList(1, 3));
    }

    @Test
    void aFullRouteFailsUnlessItOverflows() {
        AllocatorFactory tiny = Allocators.named("linear:block=10,max-blocks=1");
        Routing routing = Routing.withDefault(SMALL_BLOCKS);
        assertThatThrownBy(() ->
                        routing.route("ring", any -> true, tiny).create(device).allocate(tagged("", 11)))
                .hasMessageStartingWith("on route \"ring\", ");
        assertThat(routing.overflowingRoute("ring", any -> true, tiny)
                        .create(device)
                        .allocate(tagged("", 11))
                        .route())
                .isEqualTo("default");
    }

    @Test
    void routesShareABudgetAndGiveUpEmptyBlocksToEachOther() {
        Allocator allocator = Routing.withDefault(SMALL_BLOCKS)
                .route("a", request -> request.tag().equals("a"), SMALL_BLOCKS)
                .budget(0, 1500)
                .create(device);
        Allocation first = allocator.allocate(tagged("a", 1000));
        assertThat(catchThrowableOfType(AllocationException.class, () -> allocator.allocate(tagged("", 600)))
                        .reason())
                .isEqualTo(AllocationException.Reason.HEAP_FULL);
        allocator.destroy(first);
        assertThat(allocator.allocate(tagged("", 1500)).block().size()).isEqualTo(1500);
    }

    @Test
    void aBudgetPushesAGameIntoHostMemory() {
        Fields run = Cli.run(
                        "replay",
                        "traces/supertuxkart-lighthouse.tape",
                        "--device",
                        "desktop",
                        "--allocator",
                        "tlsf:budget=32MiB",
                        "--json")
                .expect(0)
                .json();
        assertThat(run.objects("heaps").get(0).number("peakReservedBytes")).isBetween(30 * Sizes.MIB, 32 * Sizes.MIB);
        assertThat(run.number("fallbacks")).isPositive();
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '~',
            value = {
                "flags = ['host-visible'] | true",
                "flags = ['host-visible', 'host-cached'] | false",
                "not-flags = 'device-local' | false",
                "usage = ['vertex', 'index'] | true",
                "usage = 'input-attachment' | false",
                "only-usage = ['vertex'] | false",
                "only-usage = ['vertex', 'transfer-dst'] | true",
                "kind = ['buffer', 'unknown'] | true",
                "kind = 'optimal-image' | false",
                "min-size = '1KiB', max-size = 1024 | true",
                "min-size = 1025 | false",
                "tag = 'mesh' | true",
                "tag = 'mesh', max-size = 1 | false"
            })
    void aFileMatchesOnFlagsUsageKindSizeAndTag(String match, boolean matches) {
        Request request = Request.builder(1024)
                .hostAccess(Request.HostAccess.RANDOM)
                .preferred(MemoryFlags.DEVICE_LOCAL)
                .usage(0x82)
                .tag("mesh")
                .build();
        assertThat(file("[[route]];match = {" + match + "}")
                        .create(device)
                        .allocate(request)
                        .route())
                .isEqualTo(matches ? "route1" : "default");
    }

    @Test
    void optionsCanBeKeysOfTheFile() {
        assertThat(file("allocator = 'buddy:max-blocks=2';block = '2KiB'")
                        .create(device)
                        .allocate(tagged("", 1))
                        .block()
                        .size())
                .isEqualTo(2048);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '~',
            value = {
                "allocator = 'tlsf';blok = 1|:2: unknown key \"blok\"; did you mean \"block\"?",
                "[[route]];allocator = 'pool'|:1: \"match\" is missing",
                "[[route]];match = {usage = 'vertx'}|:2: \"usage\": unknown usage \"vertx\"; did you mean \"vertex\"?",
                "[[route]];match = {};allocator = 'ring'|:3: unknown allocator \"ring\"",
                "[[route]];name = 'default';match = {}|:1: the route's name \"default\" is empty or taken",
                ";policy = ['fixed']|:2: policy \"fixed\": \"size\" is missing"
            })
    void aBadFileIsRefusedWithItsLine(String toml, String message) {
        assertThatThrownBy(() -> file(toml)).hasMessageStartingWith(folder.resolve("a.toml") + message);
    }

    @Test
    void theReleaseOfARouteReplaysExactlyAndOnOtherAllocatorsToo() {
        Path tape = folder.resolve("t.tape");
        AllocatorFactory routes =
                file("[[route]];name = 'frame';match = {tag = 'frame'};allocator = 'pool:block=1000'");
        try (Recorder recorder = Recorder.start(tape, device, routes)) {
            recorder.allocate(tagged("level", 10));
            for (int frame = 0; frame < 3; frame++) {
                recorder.allocate(tagged("frame", 600));
                recorder.release("frame");
            }
        }
        try (Trace trace = Traces.open(tape)) {
            Runs.Log log = new Runs.Log();
            new Run(trace, routes, DeviceChoice.RECORDED).run(log);
            assertThat(log.events).isEqualTo(Runs.events(trace)).contains(new Event.Release("frame", List.of(3L)));
            assertThat(new Run(trace, SMALL_BLOCKS, DeviceChoice.RECORDED).run().get(Metric.PEAK_LIVE_BYTES))
                    .isEqualTo(610);
        }
    }

    @Test
    void theExampleUsesEachOfItsRoutesOnAGame() {
        Allocator allocator = Allocators.named("docs/examples/routes.toml").create(device);
        assertThat(Runs.only(Event.Allocate.class, Runs.events(Path.of("traces/warzone2100-skirmish.tape"))).stream()
                        .map(event -> allocator.allocate(event.request()).route())
                        .distinct())
                .containsExactlyInAnyOrder("staging", "large-images", "default");
    }
}
