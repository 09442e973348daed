package io.heaptape.device.real;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.config.Strategies;
import io.heaptape.allocator.config.Strategy;
import io.heaptape.cli.Main;
import io.heaptape.device.Block;
import io.heaptape.device.Device;
import io.heaptape.device.Mapping;
import io.heaptape.device.model.ForwardingDevice;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Drivers;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Trace;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RealDeviceTest {
    private static final String GAME = "traces/supertuxkart-lighthouse.tape";

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"lavapipe", "swiftshader"})
    void everyStrategyReplaysAGameUnderTheValidationLayer(String driver) {
        List<String> strategies =
                Strategies.BUILT_IN.stream().map(Strategy::name).toList();
        Object[] args = Stream.concat(
                        Stream.of("compare", GAME, "--device", "vulkan", "--validate", "--json"),
                        strategies.stream().map(name -> "--allocator=" + name))
                .toArray();
        assertThat(Drivers.heaptape(driver, args).expect(0).json().objects("results"))
                .hasSameSizeAs(strategies)
                .allSatisfy(result -> {
                    assertThat(result.text("device")).containsIgnoringCase(driver.replace("lava", "llvm"));
                    assertThat(result.objects("violations")).isEmpty();
                    assertThat(result.number("failedAllocations")).isZero();
                    assertThat(result.texts("notes"))
                            .singleElement()
                            .asString()
                            .startsWith("Created and bound 912 resources");
                });
    }

    @ParameterizedTest
    @CsvSource({"lavapipe,tlsf", "lavapipe,vma", "swiftshader,tlsf", "swiftshader,vma"})
    void aDeviceAndItsSavedProfileGiveIdenticalLayouts(String driver, String allocator) {
        Path profile = folder.resolve("gpu.json");
        Path real = folder.resolve("real.tape");
        Path simulated = folder.resolve("simulated.tape");
        Drivers.heaptape(driver, "devices", "vulkan:0", "-o", profile).expect(0);
        Drivers.heaptape(
                        driver,
                        "replay",
                        GAME,
                        "--device",
                        "vulkan:" + driver,
                        "--allocator",
                        allocator,
                        "--record",
                        real)
                .expect(0);
        Cli.run("replay", real, "--device", profile, "--allocator", allocator, "--record", simulated)
                .expect(0);
        assertThat(Runs.events(simulated)).hasSizeGreaterThan(2000).isEqualTo(Runs.events(real));
    }

    @Test
    void saysWhatToInstall() {
        List<String> command =
                Cli.javaCommand(Main.class.getName(), "replay", GAME, "--device", "vulkan", "--validate");
        Map<String, String> lavapipe = Drivers.environment("lavapipe");
        assertThat(Cli.process(
                                Path.of(""),
                                Map.of("VK_ICD_FILENAMES", "none.json"),
                                command.subList(0, command.size() - 1))
                        .refusal())
                .contains("no Vulkan 1.1 driver", "mesa-vulkan-drivers");
        assertThat(Cli.process(
                                Path.of(""),
                                Map.of(
                                        "VK_ICD_FILENAMES",
                                        lavapipe.get("VK_ICD_FILENAMES"),
                                        "VK_LAYER_PATH",
                                        folder.toString()),
                                command)
                        .refusal())
                .contains("install vulkan-validationlayers");
        assertThat(Cli.java(Path.of(""), "-Dorg.lwjgl.vulkan.libname=missing", Main.class.getName(), "devices")
                        .expect(0)
                        .out())
                .contains("gtx1060", "install libvulkan1");
        assertThat(Drivers.heaptape("lavapipe", "replay", GAME, "--device", "vulkan:radeon")
                        .refusal())
                .contains("no device matches; there is vulkan:0 (llvmpipe");
    }

    private static Result onLavapipe(String lines, AllocatorFactory allocator) {
        Drivers.environment("lavapipe");
        try (Trace trace = Runs.trace(lines)) {
            return new Run(trace, allocator, new DeviceChoice.Real("lavapipe", true)).run();
        }
    }

    @Test
    void aValidationErrorIsAFinding() {
        // The checker cannot see that the block is dedicated to a resource of another size. The layer can.
        Result result = onLavapipe(
                "{'op':'allocate','id':1,'size':64,'usage':1,'buffer':{'size':64}}",
                device -> Allocators.named("passthrough").create(new ForwardingDevice(device) {
                    @Override
                    public Block allocate(int type, long size, Dedication dedication) {
                        return super.allocate(type, size + 64, dedication);
                    }
                }));
        assertThat(result.violations().kept())
                .singleElement()
                .asString()
                .startsWith("event 1: validation: ")
                .contains("VUID-VkMemoryDedicatedAllocateInfo-buffer-");
    }

    @Test
    void aBlockThatIsTiedToOneResourceTakesNoOtherAndTheDriverIsSparedTheBind() {
        String buffer = "{'op':'allocate','id':%d,'size':64,'usage':1,'buffer':{'size':64}}\n";
        List<Device.Dedication> ties = new ArrayList<>();
        Result result = onLavapipe(
                buffer.formatted(1) + buffer.formatted(2),
                device -> Allocators.named("passthrough").create(new ForwardingDevice(device) {
                    @Override
                    public Block allocate(int type, long size, Dedication dedication) {
                        ties.add(dedication);
                        return super.allocate(type, size, ties.get(0));
                    }
                }));
        assertThat(result.violations().kept())
                .singleElement()
                .asString()
                .startsWith("event 2: not-dedicated: #2")
                .endsWith("[VUID-vkBindBufferMemory-memory-01508]");
    }

    @Test
    void noImageThatVulkanForbidsReachesTheDriver() {
        Random random = new Random(7);
        StringBuilder lines = new StringBuilder();
        for (int id = 1; id <= 3000; id++) {
            lines.append(
                    ("{'op':'allocate','id':%d,'size':1,'kind':'%s','usage':%d,'image':{'type':%d,'format':%d,'width':%d,'height':%d,"
                                    + "'depth':%d,'mipLevels':%d,'arrayLayers':%d,'samples':%d,'flags':%d}}\n{'op':'destroy','id':%1$d}\n")
                            .formatted(
                                    id,
                                    random.nextInt(3) == 0 ? "linear-image" : "optimal-image",
                                    oneOf(random, 4, 0x10, 0x20, 0x40, 0x50, 0x54, 0x80, 0x400, 8),
                                    oneOf(random, 0, 1, 1, 1, 2),
                                    oneOf(random, 37, 37, 126, 131),
                                    oneOf(random, 4, 8),
                                    oneOf(random, 1, 4, 4),
                                    oneOf(random, 1, 1, 1, 2),
                                    oneOf(random, 1, 1, 2, 4),
                                    oneOf(random, 1, 1, 6),
                                    oneOf(random, 1, 1, 4),
                                    oneOf(random, 0, 0, 0, 8, 0x10, 0x20, 0x100, 0x400)));
        }
        Result result = onLavapipe(lines.toString(), Allocators.named("tlsf"));
        assertThat(result.violations().kept()).isEmpty();
        assertThat(result.notes()).singleElement().asString().matches("Created and bound \\d{3} resources.*");
    }

    private static int oneOf(Random random, int... choices) {
        return choices[random.nextInt(choices.length)];
    }

    @Test
    void memoryThatLosesItsPatternIsAFinding() {
        Result result = onLavapipe(
                "{'op':'allocate','id':1,'size':1003}\n{'op':'map','id':1}\n{'op':'unmap','id':1}\n{'op':'destroy','id':1}",
                device -> Allocators.named("tlsf").create(new ForwardingDevice(device) {
                    private Mapping mapping;

                    @Override
                    public Mapping map(Block block) {
                        mapping = super.map(block);
                        return mapping;
                    }

                    @Override
                    public void unmap(Block block) {
                        ByteBuffer last = mapping.range(1002, 1);
                        last.put(0, (byte) ~last.get(0));
                        super.unmap(block);
                    }
                }));
        assertThat(result.violations().kept())
                .singleElement()
                .asString()
                .isEqualTo(
                        "event 4: corrupted: #1 (buffer, 1003 B) at offset 0 no longer holds what was written to it, from byte 1002 of block 1");
    }

    @Test
    void theDriversRequirementsReplaceTheRecordedOnesWhereItCanCreateTheResource() {
        Result result = onLavapipe("""
                {'op':'allocate','id':1,'size':1,'kind':'optimal-image','usage':4,'image':{'format':37,'width':64,'height':64}}
                {'op':'allocate','id':2,'size':1,'kind':'optimal-image','usage':4,'image':{'format':37,'width':64,'mipLevels':99}}
                """, Allocators.named("tlsf"));
        assertThat(result.get(Metric.PEAK_LIVE_BYTES)).isEqualTo(64 * 64 * 4 + 1);
        assertThat(result.hasFinding()).isFalse();
        assertThat(result.notes())
                .singleElement()
                .asString()
                .contains(
                        "1 resource on",
                        "1 could not, and kept the recorded ones",
                        "1 with a format that the GPU lacks");
    }
}
