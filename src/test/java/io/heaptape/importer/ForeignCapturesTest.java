package io.heaptape.importer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.cli.Main;
import io.heaptape.internal.Fields;
import io.heaptape.internal.TextInput;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Needs;
import io.heaptape.testing.RawCapture;
import io.heaptape.testing.Runs;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Captures as other converters, GPUs and programs leave them. */
class ForeignCapturesTest {
    private static final String DEDICATED_TO_20 =
            "{'sType':'VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO','image':'VK_NULL_HANDLE','buffer':20,'pNext':%s}";

    @TempDir
    Path folder;

    private static RawCapture oneBuffer(RawCapture capture) {
        return capture.memory(10, 4096).buffer(20, 10, 0, 1024).destroy(20).free(10);
    }

    private static void assertClean(RawCapture capture, long allocations) {
        Result result = capture.replay("recorded");
        assertThat(result.get(Metric.ALLOCATIONS)).isEqualTo(allocations);
        assertThat(result.violations().kept()).isEmpty();
        assertThat(result.warnings().kept()).isEmpty();
    }

    @Test
    void aResourceMayBeLargerThanTheMemoryThatWasImportedForIt() {
        RawCapture capture = RawCapture.started()
                .memory(10, 0, 4000, DEDICATED_TO_20.formatted(RawCapture.IMPORTED))
                .buffer(20, 10, 0, 4096)
                .destroy(20);
        assertClean(capture, 1);
        assertThat(capture.replay("tlsf").totals())
                .containsEntry(Metric.FLOOR_BYTES, 4000L)
                .containsEntry(Metric.PEAK_RESERVED_BYTES, 4000L);
    }

    @Test
    void inOtherMemoryThatIsAViolationWhichInfoTellsOf() {
        Path file = Runs.write(
                folder.resolve("c.jsonl"),
                RawCapture.started().memory(10, 4000).buffer(20, 10, 0, 4096).toString());
        assertThat(Cli.run("info", file).expect(0).out())
                .contains("1 violation in the recorded placements:", "out-of-bounds");
    }

    @ParameterizedTest
    @CsvSource({"20,0", "21,1", "20 21,1", "21 20,1"})
    void aDedicatedBlockTakesOnlyItsOwnResource(String buffers, int violations) {
        RawCapture capture = RawCapture.started().memory(10, 0, 4096, DEDICATED_TO_20.formatted("null"));
        Stream.of(buffers.split(" ")).forEach(handle -> capture.buffer(Long.parseLong(handle), 10, 0, 4096));
        Path tape = folder.resolve("c.tape");
        Cli.run("import", Runs.write(folder.resolve("c.jsonl"), capture.toString()), "-o", tape)
                .expect(0);
        Path dump =
                Runs.write(folder.resolve("dump.jsonl"), Cli.run("dump", tape).out());
        assertThat(Cli.run("replay", dump, "--allocator", "recorded", "--json")
                        .json()
                        .objects("violations"))
                .extracting(violation -> violation.text("rule"))
                .isEqualTo(Collections.nCopies(violations, "not-dedicated"));
        assertThat(capture.replay("tlsf").hasFinding()).isFalse();
    }

    @Test
    void aLeakIsWhatOutlivesItsDeviceAndThatSurvivesEveryConversion() {
        RawCapture capture = RawCapture.started()
                .memory(10, 4096)
                .buffer(20, 10, 0, 1024)
                .destroyDevice()
                .device(2, 4)
                .memory(11, 4096)
                .buffer(21, 11, 0, 1024)
                .buffer(22, 11, 1024, 1024);
        Path file = Runs.write(folder.resolve("c.jsonl"), capture.toString());
        Cli.run("import", file, "-o", folder.resolve("c.tape")).expect(0);
        Cli.run("replay", folder.resolve("c.tape"), "--record", folder.resolve("run.jsonl"))
                .expect(0);
        for (String name : List.of("c.jsonl", "c.tape", "run.jsonl")) {
            assertThat(Cli.run("replay", folder.resolve(name), "--json").json().objects("warnings"))
                    .extracting(warning -> warning.text("rule") + ": " + warning.text("message"))
                    .containsExactly(
                            "leak: #1 (buffer, 1024 B) is never destroyed; its group is \"storage buffer\"",
                            "live-at-stop: 2.0 KiB in 2 allocations was live when the capture stopped");
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "{'physical_device_id':2}",
                "{'physical_device_id':2,'memory_types':[],'memory_heaps':[]}",
                "null"
            })
    void anEmptyNoteOfTheMemoryTypesSaysNothing(String args) {
        assertClean(
                oneBuffer(new RawCapture()
                        .line("{'meta':{'name':'SetDeviceMemoryPropertiesCommand','args':" + args + "}}")
                        .gpu(2, "gpu")
                        .device(2, 3)),
                1);
    }

    @ParameterizedTest
    @CsvSource({"gpu,8,2", "other,8,1", "gpu,1,1"})
    void twoInstancesOnOneGpuShareATraceAndTwoGpusDoNot(String name, int instance, long allocations) {
        RawCapture capture = oneBuffer(
                        RawCapture.started().call("vkEnumeratePhysicalDevices", "'instance':1,'pPhysicalDevices':[2]"))
                .call("vkEnumeratePhysicalDevices", "'instance':" + instance + ",'pPhysicalDevices':[7]")
                .gpu(7, name)
                .device(7, 9);
        assertThat(oneBuffer(capture).replay("recorded").get(Metric.ALLOCATIONS))
                .isEqualTo(allocations);
    }

    @Test
    void aBlockOfSparsePagesIsOneAllocationEvenIfItHoldsABufferAlready() {
        Result result = RawCapture.started()
                .memory(10, 65536)
                .buffer(20, 10, 0, 1024)
                .call(
                        "vkQueueBindSparse",
                        "'pBindInfo':[{'pBufferBinds':null,'pImageBinds':[{'pBinds':[{'memory':10}]}]}]")
                .replay("recorded");
        assertThat(result.violations().kept()).isEmpty();
        assertThat(result.totals()).containsEntry(Metric.FLOOR_BYTES, 65536L).containsEntry(Metric.ALIASES, 1L);
    }

    @Test
    void twoWindowsCountEachFrameOnce() {
        RawCapture capture = oneBuffer(RawCapture.started())
                .call("vkCreateSwapchainKHR", "'pCreateInfo':{'minImageCount':2},'pSwapchain':30")
                .call("vkCreateSwapchainKHR", "'pCreateInfo':{'minImageCount':2},'pSwapchain':31");
        Stream.of("30", "31", "31", "30", "30,31")
                .forEach(to -> capture.call("vkQueuePresentKHR", "'pPresentInfo':{'pSwapchains':[" + to + "]}"));
        assertThat(capture.replay("recorded").get(Metric.FRAMES)).isEqualTo(3);
    }

    @Test
    void blocksThatAreNeverBoundOrFreedAreNotCalledNothing() {
        RawCapture capture = RawCapture.started();
        for (int frame = 0; frame < 20; frame++) {
            capture.memory(10L + frame, 1 << 20).call("vkQueuePresentKHR", "'queue':5");
        }
        assertThat(Cli.run("explain", Runs.write(folder.resolve("c.jsonl"), capture.toString()))
                        .expect(0)
                        .out())
                .contains("20.0 MiB is reserved", "+1.0 MiB a frame,  to 20.0 MiB  device memory with nothing in it")
                .doesNotContain("Nothing keeps growing");
    }

    @Test
    void aChainMayBeOfAnyDepth() {
        String chain = "{'sType':'X','pNext':".repeat(20_000) + RawCapture.IMPORTED + "}".repeat(20_000);
        assertClean(
                RawCapture.started()
                        .memory(10, 0, 1000, chain)
                        .buffer(20, 10, 0, 1024)
                        .destroy(20),
                1);
    }

    @ParameterizedTest
    @CsvSource({"vkUpdateDescriptorSets,true", "vkUpdateDescriptorSets,false", "vkQueuePresentKHR,false"})
    void aCallThatIsNotAboutMemoryMayBeOfAnyLength(String name, boolean indented) {
        String element = "{'sampler':1,'note':'}\\'" + " ".repeat(100) + "'}," + (indented ? "\n    " : "");
        RawCapture capture =
                RawCapture.started().call(name, "'pImageInfo':[" + element.repeat(TextInput.MAX_CHARS / 120) + "{}]");
        assertClean(oneBuffer(capture), 1);
    }

    @Test
    void labelsNeedBeNeitherEscapedNorUnicode() throws IOException {
        RawCapture capture = RawCapture.started()
                .call("vkCmdBeginDebugUtilsLabelEXT", "'pLabelName':'a 5' caf\u00e9'")
                .call("vkCmdBeginDebugUtilsLabelEXT", "'pLabelName':'a '}}}} b'")
                .call("vkSetDebugUtilsObjectNameEXT", "'pNameInfo':{'pObjectName':'the 'sky' box'}");
        Path file = Files.writeString(
                folder.resolve("c.jsonl"), Runs.json(oneBuffer(capture).toString()), StandardCharsets.ISO_8859_1);
        assertThat(Cli.run("info", file, "--json").expect(0).json().number("allocations"))
                .isEqualTo(1);
    }

    @Test
    void aFileThatEndsWithinAnotherCallSaysSo() {
        RawCapture capture = oneBuffer(RawCapture.started()).line("{'index':9,'vkFunc':{'name':'vkCmdDraw','args':{");
        assertThat(capture.replay("tlsf").warnings().kept())
                .singleElement()
                .asString()
                .contains("the file ends within a call, on line 11");
    }

    /** A capture with nothing but the layer's version and its notes on one GPU. */
    private Path binary() throws IOException {
        byte[] version = "{\"gfxrecon-version\": \"1.0.5-dev\"}".getBytes(UTF_8);
        ByteBuffer file = ByteBuffer.allocate(512)
                .order(ByteOrder.LITTLE_ENDIAN)
                .put("GFXR".getBytes(UTF_8))
                .putInt(0)
                .putInt(0)
                .putInt(1)
                .putLong(1);
        file.putLong(version.length).putInt(4).put(version);
        file.putLong(64)
                .putInt(3)
                .putInt(0x1000b)
                .putLong(1)
                .putLong(2)
                .put(new byte[36])
                .putInt(4)
                .put("Mali".getBytes(UTF_8));
        file.putLong(48)
                .putInt(3)
                .putInt(0x1000c)
                .putLong(1)
                .putLong(2)
                .putInt(1)
                .putInt(1)
                .putInt(11)
                .putInt(0)
                .putLong(1 << 30)
                .putInt(1);
        return Files.write(folder.resolve("game.gfxr"), Arrays.copyOf(file.array(), file.position()));
    }

    /** Runs a command with a converter of version 1.0.1 that is a script. */
    private Cli withConverter(String help, String script, String... args) throws IOException {
        Needs.skipUnless(Files.exists(Path.of("/bin/sh")), "a stand-in converter takes sh");
        Path converter = Files.writeString(
                folder.resolve("gfxrecon-convert"),
                "#!/bin/sh\ncase $1 in --help) echo '" + help
                        + "';; --version) echo 'GFXReconstruct Version 1.0.1';; *) " + script + ";; esac\n");
        assertThat(converter.toFile().setExecutable(true)).isTrue();
        return Cli.process(
                folder,
                Map.of("PATH", folder + ":/bin"),
                Cli.javaCommand(Stream.concat(Stream.of(Main.class.getName()), Stream.of(args))
                        .toArray()));
    }

    @ParameterizedTest
    @CsvSource({"--format,--output stdout --format jsonl /", "--output,--output stdout /"})
    void theDeviceIsReadFromTheCaptureItselfAndJsonLinesAreAskedForIfTheyCanBe(String help, String arguments)
            throws IOException {
        Runs.write(
                folder.resolve("calls"),
                oneBuffer(new RawCapture().device(2, 3)).toString());
        String dump = withConverter(help, "echo \"$@\" > arguments; cat calls", "dump", binary().toString())
                .expect(0)
                .out();
        assertThat(dump)
                .contains(
                        Runs.json(
                                "'name':'Mali','heaps':[{'size':1073741824,'flags':['device-local']}],'types':[{'heap':0,'flags':['device-local','host-visible','host-cached']}]"));
        assertThat(Files.readString(folder.resolve("arguments"))).startsWith(arguments);
    }

    @ParameterizedTest
    @ValueSource(strings = {"echo 'unknown block' >&2; exit 1", "printf '{\"index\":1,\"fun'; kill -SEGV $$", "exit 0"})
    void aConverterThatFailsIsNamedWithBothVersions(String script) throws IOException {
        assertThat(withConverter("", script, "info", binary().toString()).refusal())
                .contains("the converter is 1.0.1, and GFXReconstruct 1.0.5 wrote the capture");
    }

    @ParameterizedTest
    @CsvSource({
        "hardware/adreno740-trimmed.gfxr,Adreno (TM) 740,64",
        "hardware/mali-g78-trimmed.gfxr,Mali-G78,8",
        "hardware/rtx3060-vkcube.jsonl.gz,NVIDIA GeForce RTX 3060 Laptop GPU,5",
        "faults/deep-pnext-chain.gfxr,Vulkan Mock Device,0"
    })
    void capturesFromOtherMachinesAreWholeAndClean(String name, String device, long allocations) {
        Path capture = Needs.realInput(name);
        Needs.installed(Files.exists(Path.of("/usr/bin/gfxrecon-convert")), "gfxrecon-convert");
        Fields info = Cli.run("info", capture, "--json").expect(0).json();
        assertThat(List.of(info.text("device"), info.number("allocations"), info.number("violationCount")))
                .isEqualTo(List.of(device, allocations, 0L));
        assertThat(info.objects("warnings"))
                .noneMatch(warning -> warning.text("rule").equals("leak"));
    }
}
