package io.heaptape.record.agent;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.importer.Traces;
import io.heaptape.testing.Needs;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Abandoned;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Trace;
import io.heaptape.trace.TraceReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The same random calls give one trace, whichever of the three decoders reads them. */
class OneTraceIT {
    @TempDir
    Path folder;

    private record Recorded(List<Event> events, List<Abandoned> abandoned, boolean running) {}

    private Recorded record(long seed, String way, String device) {
        Path tape = folder.resolve(way + ".tape");
        String[] options =
                device == null ? new String[] {"--with", way} : new String[] {"--with", way, "--device", device};
        Engines.run(Engines.recorded(
                        tape, Engines.plain("3.4.3", RandomEngine.class.getName(), Long.toString(seed)), options))
                .expect(0);
        try (Trace trace = Traces.open(tape);
                TraceReader reader = trace.open()) {
            while (reader.next() != null) {}
            return new Recorded(
                    Runs.events(trace),
                    reader.ending().abandoned(),
                    reader.ending().running());
        }
    }

    @ParameterizedTest
    @CsvSource({"1,", "2,", "3,radv:navi21"})
    void theAgentTheLayerAndGfxReconstructAgree(long seed, String device) {
        Needs.installed(Files.exists(Path.of("/usr/bin/gfxrecon-convert")), "gfxrecon-convert");
        Needs.installed(
                device == null || Files.isDirectory(Path.of("target/drm-shim/radv")), "the shim of tools/install-shim");
        Recorded ours = record(seed, "native", device);
        assertThat(ours.events.stream().map(Event::op))
                .contains(Op.ALIAS, Op.MAP, Op.FLUSH, Op.INVALIDATE, Op.NAME, Op.GAP);
        assertThat(ours.abandoned.stream().map(Abandoned::sort))
                .contains(Abandoned.Sort.BLOCK, Abandoned.Sort.REST_OF_BLOCK);
        assertThat(Runs.only(Event.Allocate.class, ours.events).stream()
                        .anyMatch(each -> each.request().kind().isImage()
                                && each.request().createInfo() == null))
                .as("planes, which lavapipe lacks")
                .isEqualTo(device != null);
        Stream.of("agent", "layer").forEach(way -> {
            Recorded other = record(seed, way, device);
            assertThat(other.events).as(way).containsExactlyElementsOf(ours.events);
            assertThat(other).as(way).isEqualTo(ours);
        });
    }
}
