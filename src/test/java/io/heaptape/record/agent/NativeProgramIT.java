package io.heaptape.record.agent;

import static org.assertj.core.api.Assertions.assertThat;

import example.engine.SampleEngine;
import io.heaptape.internal.Fields;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Drivers;
import io.heaptape.testing.Needs;
import io.heaptape.testing.Runs;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class NativeProgramIT {
    @TempDir
    Path folder;

    private Path tape() {
        return folder.resolve("cube.tape");
    }

    private static List<String> onADisplay(List<String> command) {
        Stream.of("gfxrecon-convert", "vkcube", "xvfb-run")
                .forEach(program -> Needs.installed(Files.exists(Path.of("/usr/bin", program)), program));
        // A server that resets when its last client leaves signals xvfb-run again, which may then lose the status.
        return Stream.concat(Stream.of("xvfb-run", "-a", "-s", "-screen 0 1280x1024x24 -noreset"), command.stream())
                .toList();
    }

    @Test
    void recordsVkcubeAndRemovesTheCapture() {
        assertThat(Engines.run(onADisplay(Engines.recorded(tape(), List.of("vkcube", "--c", "30"), "--with", "layer")))
                        .expect(0)
                        .err())
                .contains("cube.tape: 5 allocations, 30 frames");
        Cli.run("replay", tape(), "--allocator", "recorded").expect(0);
        assertThat(folder.toFile().list()).containsExactly("cube.tape");

        Path own = folder.resolve("own.tape");
        Engines.run(onADisplay(Engines.recorded(own, List.of("vkcube", "--c", "30"))))
                .expect(0);
        assertThat(Cli.run("info", own, "--json").json().text("source")).isEqualTo("layer");
        assertThat(Runs.events(own)).isEqualTo(Runs.events(tape()));
    }

    @Test
    void withNoCompilerGfxReconstructStandsIn() {
        Map<String, String> environment = new HashMap<>(Drivers.environment("lavapipe"));
        environment.put("CC", "no-such-compiler");
        assertThat(Cli.process(
                                Path.of(""),
                                environment,
                                onADisplay(Engines.recorded(tape(), List.of("vkcube", "--c", "3"))))
                        .expect(0)
                        .err())
                .contains("needs a C compiler", "GFXReconstruct is used instead", "5 allocations");
    }

    @Test
    void ctrlCLeavesAGoodTrace() {
        // The program interrupts the recorder, as a terminal would, once it has drawn something. A shell's background
        // job ignores SIGINT, so that one is ended by SIGTERM.
        String script =
                "vkcube & until [ $(cat ${GFXRECON_CAPTURE_FILE%.gfxr}* 2>/dev/null | wc -c) -gt 40000 ]; do sleep 0.1; done; kill -INT $PPID; kill $!; wait; exit 130";
        Engines.run(onADisplay(Engines.recorded(tape(), List.of("sh", "-c", script), "--with", "layer")))
                .expect(130);
        Fields info = Cli.run("info", tape(), "--json").expect(0).json();
        assertThat(info.number("allocations")).isEqualTo(5);
        assertThat(info.number("frames")).isPositive();
        assertThat(folder.toFile().list()).containsExactly("cube.tape");
    }

    /** Runs vkcube for three frames under the layer, which keeps some of them or, for an empty range, all. */
    private Path capture(String frames) {
        Engines.run(onADisplay(List.of(
                        "env",
                        "VK_INSTANCE_LAYERS=VK_LAYER_LUNARG_gfxreconstruct",
                        "GFXRECON_CAPTURE_FILE=" + folder.resolve("cube.gfxr"),
                        "GFXRECON_CAPTURE_FILE_TIMESTAMP=false",
                        "GFXRECON_CAPTURE_FRAMES=" + frames,
                        "vkcube",
                        "--c",
                        "3")))
                .expect(0);
        return FilePaths.matching(folder, "*.gfxr", "").get(0);
    }

    @Test
    void ctrlCLeavesAGoodTraceOfOurOwnLayer() {
        String script = "vkcube & until [ $(cat '" + tape()
                + "' 2>/dev/null | wc -c) -gt 400 ]; do sleep 0.1; done; kill -INT $PPID; kill $!; wait; exit 130";
        assertThat(Engines.run(onADisplay(Engines.recorded(tape(), List.of("sh", "-c", script))))
                        .expect(130)
                        .err())
                .contains("5 allocations")
                .doesNotContain("cut short");
        assertThat(folder.toFile().list()).containsExactly("cube.tape");
    }

    @Test
    void aTrimmedCaptureHasWhatWasLiveWhenItBeganEvenIfGzipped() throws IOException {
        Path zipped = folder.resolve("cube.gfxr.gz");
        try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(zipped))) {
            Files.copy(capture("2-3"), out);
        }
        Cli.run("import", zipped, "-o", tape()).expect(0);
        Fields info = Cli.run("info", tape(), "--json").json();
        assertThat(List.of(info.number("allocations"), info.number("frames"))).containsExactly(5L, 2L);
        Cli.run("compare", tape(), "--device", "recorded", "--device", "gtx1060")
                .expect(0);
    }

    @Test
    void importTakesAGfxrEvenIfItIsCutShort() throws IOException {
        Path capture = capture("");
        Cli.run("import", capture, "-o", tape()).expect(0);
        assertThat(Cli.run("info", tape(), "--json").json().number("frames")).isEqualTo(3);
        Files.write(capture, Arrays.copyOf(Files.readAllBytes(capture), (int) Files.size(capture) - 5));
        Cli cut = Cli.run("info", capture, "--json").expect(0);
        assertThat(cut.json().number("allocations")).isEqualTo(5);
        assertThat(cut.err()).contains("gap: gfxrecon-convert said: ");
        Files.writeString(capture, "GFXR and then nonsense");
        assertThat(Cli.run("info", capture).refusal()).endsWith("cube.gfxr, byte 12: the capture's header is damaged");
    }

    @Test
    void saysWhyNothingWasRecordedKeepsTheOldFileAndPassesOnTheStatus() throws IOException {
        onADisplay(List.of());
        Files.writeString(tape(), "old");
        assertThat(Engines.run(Engines.recorded(tape(), List.of("true"))).refusal())
                .contains("nothing was recorded: the program created no Vulkan instance");
        Engines.run(Engines.recorded(tape(), List.of("sh", "-c", "exit 7"))).expect(7);
        assertThat(Engines.run(Engines.recorded(tape(), List.of("no-such-program")))
                        .refusal())
                .isEqualTo("heaptape: cannot run no-such-program: No such file or directory");
        assertThat(Cli.process(
                                Path.of(""),
                                Map.of("PATH", ""),
                                Engines.recorded(tape(), List.of("/bin/true"), "--with", "layer"))
                        .refusal())
                .contains("on Debian or Ubuntu gfxreconstruct");
        assertThat(tape()).hasContent("old");
        assertThat(folder.toFile().list()).containsExactly("cube.tape");
    }

    @Test
    void theAgentAndTheLayerRecordTheSameEventsOfOneEngine() {
        onADisplay(List.of());
        List<String> engine =
                Engines.plain("3.4.3", SampleEngine.class.getName(), "--raw", "--threads=1", "--levels=1");
        Path fromLayer = folder.resolve("layer.tape");
        Engines.run(Engines.recorded(tape(), engine, "--with", "agent")).expect(0);
        Engines.run(Engines.recorded(fromLayer, engine, "--with", "layer")).expect(0);
        assertThat(Runs.events(fromLayer)).hasSizeGreaterThan(500).isEqualTo(Runs.events(tape()));
        Path own = folder.resolve("own.tape");
        Engines.run(Engines.recorded(own, engine, "--with", "native")).expect(0);
        assertThat(Runs.events(own)).isEqualTo(Runs.events(fromLayer));
    }
}
