package io.heaptape.replay.driver;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceProfile;
import io.heaptape.importer.Traces;
import io.heaptape.internal.TextInput;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.run.Run;
import io.heaptape.testing.Needs;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.Outcome;
import io.heaptape.trace.Trace;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Measures inferred intent, for docs/reference/drivers.md: a scene that was captured on lavapipe, beside the same on a real GPU's driver. */
class InferenceTest {
    /** Resources of two captures are matched by their create-info, or failing that by their usage. */
    private static List<Object> keysOf(Request request) {
        return List.of(
                Arrays.asList(request.kind(), request.usage(), request.createInfo()),
                List.of(request.kind(), request.usage()));
    }

    private static long percentInTheChosenHeap(Path software, Path real, String device) {
        Map<Object, long[]> chosen = new HashMap<>();
        Runs.Log ours = new Runs.Log();
        try (Trace theirs = Traces.open(real);
                Trace inferred = Traces.open(software)) {
            DeviceProfile gpu = theirs.header().device();
            for (Event.Allocate event : Runs.only(Event.Allocate.class, Runs.events(theirs))) {
                keysOf(event.request())
                        .forEach(key -> chosen.computeIfAbsent(key, unused -> new long[16])[heap(gpu, event)] +=
                                event.request().size());
            }
            new Run(inferred, Allocators.named("tlsf"), DeviceChoice.named(device)).run(ours);
            double all = 0;
            double agreed = 0;
            for (Event.Allocate event : Runs.only(Event.Allocate.class, ours.events)) {
                long[] heaps = keysOf(event.request()).stream()
                        .map(chosen::get)
                        .filter(Objects::nonNull)
                        .findFirst()
                        .orElse(null);
                if (heaps != null) {
                    all += event.request().size();
                    agreed += (double) event.request().size()
                            * heaps[heap(gpu, event)]
                            / LongStream.of(heaps).sum();
                }
            }
            return Math.round(100 * agreed / all);
        }
    }

    private static int heap(DeviceProfile gpu, Event.Allocate event) {
        return gpu.types().get(((Outcome.Placed) event.outcome()).type()).heap();
    }

    @ParameterizedTest
    @CsvSource({"supertuxkart,SuperTuxKart", "warzone2100,Warzone 2100", "glmark2,glmark2 on Zink"})
    void theDocsHaveTheShareOfBytesThatLandInTheHeapThatTheProgramChose(String program, String title) {
        Needs.installed(Files.isDirectory(Path.of("target/drm-shim/radv")), "the shim of tools/install-shim");
        Needs.skipUnless(
                DeviceChoice.named("radv:polaris10").driver().source().contains("Mesa 22.3"),
                "the traces' heaps are those of Mesa 22.3");
        Path software = Path.of("src/test/resources/on-lavapipe", program + ".tape");
        assertThat(TextInput.read(Path.of("docs/reference/drivers.md")))
                .contains("| " + title + " | "
                        + percentInTheChosenHeap(software, Path.of("traces", program + "-rx580.tape"), "radv:polaris10")
                        + "% | "
                        + percentInTheChosenHeap(
                                software, Path.of("traces", program + "-steam-deck.tape"), "radv:vangogh")
                        + "% |");
    }
}
