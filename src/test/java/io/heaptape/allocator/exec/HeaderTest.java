package io.heaptape.allocator.exec;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Allocators;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Json;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.replay.Replay;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.stress.Stress;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Devices;
import io.heaptape.testing.Native;
import io.heaptape.testing.Needs;
import io.heaptape.testing.Runs;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HeaderTest {
    private static final Path GAME = Path.of("traces/warzone2100-skirmish.tape");
    private static final Path SOURCE = Path.of("src/test/c/planted.c");

    @TempDir
    static Path folder;

    private static Path plain;
    private static Path sanitized;

    @BeforeAll
    static void build() {
        plain = Native.build(
                "gcc", SOURCE, folder.resolve("plain"), List.of("-std=c99", "-pedantic", "-Wconversion", "-O2"));
        sanitized = Native.build("gcc", SOURCE, folder.resolve("sanitized"), Native.SANITIZERS);
    }

    @Test
    void theCommandPrintsItAndItsOwnExampleWorksAsCAndAsCpp() {
        String header = Cli.run("header").expect(0).out();
        assertThat(Path.of("src/main/c/heaptape.h")).hasContent(header);
        Path example = Native.headerExample(folder);
        for (String compiler : List.of("gcc", "g++")) {
            Path program = Native.build(compiler, example, folder.resolve("example"), List.of("-pedantic"));
            Fields run = Cli.run(
                            "replay",
                            "traces/supertuxkart-lighthouse.tape",
                            "--allocator",
                            Native.exec(program, ""),
                            "--json")
                    .expect(0)
                    .json();
            assertThat(run.number("deviceAllocations")).isEqualTo(912);
        }
    }

    @Test
    void itIsCleanUnderSanitizersWhileTheAllocatorPrints() {
        Stress.check(Allocators.named(Native.exec(sanitized, "")), 3, 2);
    }

    @Test
    void twoRangeFunctionsMakeASoundAllocatorAlsoWhenTheHeaderIsLinked() {
        OutputFile.write(
                folder.resolve("library.c"),
                "#define HEAPTAPE_LIBRARY\n#define HEAPTAPE_ALL_VK_SYMBOLS\n#include \"heaptape.h\"\n");
        Path library = Native.build(
                "gcc",
                folder.resolve("library.c"),
                folder.resolve("heaptape.o"),
                List.of("-c", "-std=c99", "-pedantic", "-Wconversion"));
        Path source = Path.of("src/example/c/stack_ranges.c");
        Path linked = Native.build(
                "gcc", source, folder.resolve("linked"), List.of("-DHEAPTAPE_DECLARATIONS", library.toString()));
        Stress.check(Allocators.named(Native.exec(linked, "")), 4, 1);
        Stress.check(
                Allocators.named(
                        Native.exec(Native.build("g++", source, folder.resolve("ranges"), Native.SANITIZERS), "")),
                7,
                2);
    }

    @Test
    void namesReachTheAllocatorAsText() {
        Path trace = folder.resolve("names.jsonl");
        OutputFile.write(
                trace,
                Json.line(Map.of(
                        "op",
                        "allocate",
                        "id",
                        1,
                        "size",
                        1,
                        "tag",
                        "x".repeat(60_000),
                        "name",
                        "a\"},\\\u00e9\n\"upper\":true")));
        Cli run = Cli.run("replay", trace, "--allocator", Native.exec(sanitized, ""), "--exec-stderr")
                .expect(0);
        assertThat(run.err()).contains("printed before serving", "nor is a\"},\\??\"upper\":true\n");
        assertThat(run.out()).contains("planted ?1?");
    }

    @Test
    void aMappedBlockCostsNothingUntilItIsTouched() {
        String trace =
                "{'op':'allocate','id':1,'size':'512GiB','hostAccess':'random'}\n{'op':'map','id':1}\n{'op':'release'}";
        Result result = Runs.replay(trace, Native.exec(plain, ""), Devices.single(1L << 40, Devices.COHERENT, 1, 4096));
        assertThat(result.get(Metric.DEVICE_MAPS)).isEqualTo(1);
        assertThat(result.violations().count() + result.warnings().count()).isZero();
    }

    @Test
    void aSegfaultInAGameShrinksToAFewEvents() {
        Path out = folder.resolve("segfault.jsonl");
        assertThat(Cli.run("shrink", GAME, "--allocator", Native.exec(plain, "segfault"), "-o", out)
                        .expect(0)
                        .out())
                .contains("SIGSEGV");
        assertThat(Runs.events(out)).hasSize(3);
    }

    @ParameterizedTest
    @CsvSource({
        "assert,SIGABRT,Assertion",
        "overflow,status 1,signed integer overflow",
        "use-after-free,status 1,SUMMARY: AddressSanitizer: heap-use-after-free",
        "leak,shutdown: the allocator exited,leaked in",
        "double-free,allocator-error,is freed while it is not live",
        "pointer,out-of-bounds,does not start at byte",
        "atoms,atom-size,nonCoherentAtomSize",
        "wild-pointer,out-of-bounds,is not within block 1",
        "untied,not-dedicated,no VkMemoryDedicatedAllocateInfo",
        "tied-to-another,not-dedicated,which is dedicated to another resource",
        "tied-to-two,not-dedicated,both a buffer and an image",
        "bound-twice,allocator-error,is bound a second time",
        "spanning,out-of-bounds,a buffer of 1001 B is bound at offset 0 of block 1",
        "short-map,too-small,of which only 64 B at offset 0 are mapped",
        "short-map,out-of-bounds,and only 64 B at offset 0 are mapped",
        "long-map,out-of-bounds,'1073741824 B at offset 0 of block 1 are mapped, and the block has 1000 B'",
        "empty-map,too-small,VUID-vkMapMemory-size-00680",
        "backwards,atom-size,the device is not asked to flush"
    })
    void aPlantedBugIsNamed(String bug, String how, String why) {
        Path trace = Runs.write(folder.resolve(bug + ".jsonl"), """
            {'op':'allocate','id':1,'size':1000,'hostAccess':'random','typeBits':2}
            {'op':'map','id':1,'size':100}
            {'op':'flush','id':1,'size':10}
            {'op':'destroy','id':1}
            {'op':'allocate','id':2,'size':1000,'kind':'optimal-image','dedicated':'required'}
            {'op':'release'}""");
        assertThat(Cli.run("replay", trace, "--allocator", Native.exec(sanitized, bug), "--device", "mali-g52")
                        .expect(1)
                        .out())
                .contains(how, why);
    }

    @Test
    void vmasOwnHeaderReplaysAGameAsVmaDoesOnSimulatedAndRealDevices() {
        Path headers = Path.of("target/test-libs/vma/usr/include");
        Needs.installed(Files.exists(headers), "VMA's C++ header");
        List<String> flags = Stream.concat(Native.SANITIZERS.stream(), Stream.of("-isystem", headers.toString()))
                .toList();
        AllocatorFactory adapter = Allocators.named(Native.exec(
                Native.build("g++", Path.of("src/example/c/vma_adapter.cpp"), folder.resolve("vma"), flags), ""));
        Replay replay = Replay.run(GAME, adapter, "gtx1060");
        assertThat(replay.hasFinding()).as("%s", replay).isFalse();
        assertThat(replay.peakReservedBytes())
                .isEqualTo(Replay.run(GAME, Allocators.named("vma"), "gtx1060").peakReservedBytes());
        Needs.installed(Files.exists(Path.of("/usr/share/vulkan/icd.d")), "a Vulkan driver");
        Cli.run(
                        "replay",
                        "traces/supertuxkart-lighthouse.tape",
                        "--allocator",
                        adapter.name(),
                        "--device",
                        "vulkan:llvmpipe",
                        "--validate")
                .expect(0);
    }
}
