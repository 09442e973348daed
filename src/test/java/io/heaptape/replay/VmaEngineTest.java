package io.heaptape.replay;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Profiles;
import io.heaptape.device.files.DeviceJson;
import io.heaptape.device.files.Gpu;
import io.heaptape.internal.Json;
import io.heaptape.internal.Sizes;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Devices;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Outcome;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What an engine may rely on by VMA's documentation is neither lost in a replay nor held against it. */
class VmaEngineTest {
    private static final DeviceProfile DESKTOP = Profiles.named("desktop");

    @ParameterizedTest
    @CsvSource({
        // VMA's flags, whether the map failed when recorded, and the warnings where the memory cannot be mapped
        "4,false,''",
        "5120,false,''",
        "0,false,map-failed",
        "4,true,map-failed not-mapped unbalanced-unmap"
    })
    void anEngineThatMapsOnlyIfItCanIsNotBlamedWhereItCannot(int flags, boolean failed, String warnings) {
        Result result = Runs.replay("""
                {'op':'allocate','id':1,'size':64,'preferred':['device-local'],'vma':{'flags':%d}}
                {'op':'map','id':1,'failed':%s}
                {'op':'flush','id':1}
                {'op':'unmap','id':1}
                {'op':'destroy','id':1}""".formatted(flags, failed), "tlsf", DESKTOP);
        assertThat(String.join(" ", Runs.rules(result.warnings()))).isEqualTo(warnings);
    }

    @Test
    void aRequestNeverToAllocateIsRefusedAgainAndMakesNoBlock() {
        Result result = Runs.replay(
                "{'op':'allocate','id':1,'size':64,'vma':{'flags':2},'failed':'heap-full'}", "vma", DESKTOP);
        assertThat(List.of(result.get(Metric.FAILED_ALLOCATIONS), result.get(Metric.DEVICE_ALLOCATIONS)))
                .containsExactly(1L, 0L);
        assertThat(result.hasFinding()).isFalse();
    }

    @ParameterizedTest
    @ValueSource(ints = {0x2, 0x100})
    void aTentativeRequestThatTheEngineWasGrantedIsMadeAgainInEarnest(int flags) {
        // Without the budget extension, VMA's budget is four fifths of the heap.
        Result result = Runs.replay(
                "{'op':'allocate','id':1,'size':'15MiB','vma':{'flags':" + flags + "}}",
                "vma",
                Devices.single(16 * Sizes.MIB, Devices.COHERENT, 1, 4096));
        assertThat(List.of(
                        result.get(Metric.ALLOCATIONS),
                        result.get(Metric.FAILED_ALLOCATIONS),
                        result.get(Metric.PEAK_LIVE_BYTES)))
                .containsExactly(1L, 0L, 15 * Sizes.MIB);
    }

    @ParameterizedTest
    @CsvSource({"2,unknown,unknown,0", "2,unknown,optimal-image,0", "2,buffer,optimal-image,1", "0,unknown,unknown,1"})
    void aPoolThatIgnoresGranularitySettlesUnknownKindsOnly(
            int poolFlags, String first, String second, long violations) {
        Result result = Runs.replay("""
                {'op':'pool-create','pool':1,'type':0,'flags':%d}
                {'op':'block-allocate','block':1,'type':0,'size':4096}
                {'op':'allocate','id':1,'size':64,'kind':'%s','vma':{'pool':1},'block':1,'offset':0,'type':0}
                {'op':'allocate','id':2,'size':64,'kind':'%s','vma':{'pool':1},'block':1,'offset':64,'type':0}""".formatted(poolFlags, first, second), "recorded", DESKTOP);
        assertThat(result.violations().counts().getOrDefault("granularity", 0L)).isEqualTo(violations);
    }

    @ParameterizedTest
    @CsvSource({"vma,steam-deck,5", "vma,rx6800xt,0", "tlsf,steam-deck,0"})
    void vmaChoosesByTheEnginesParametersOnTheGpuOfTheReplay(String allocator, String gpu, int type) {
        Runs.Log log = new Runs.Log();
        Result result = Runs.replay(
                "{'op':'allocate','id':1,'size':64,'usage':18,'preferred':['device-local','host-cached'],'vma':{'usage':7,'flags':6144}}",
                allocator,
                Profiles.named(gpu),
                log);
        assertThat(log.placements()).extracting(Outcome.Placed::type).containsExactly(type);
        assertThat(result.get(Metric.FALLBACKS)).isZero();
    }

    @Test
    void aSavedDeviceFileStillKnowsThatItsGpuIsIntegrated(@TempDir Path folder) {
        Path file = Runs.write(
                folder.resolve("deck.json"),
                Cli.run("devices", "steam-deck").out().replace("steam-deck", "mine"));
        assertThat(Gpu.readAll(file)).extracting(Gpu::integrated).containsExactly(true);
    }

    @Test
    void hostAccessThatTheEngineStatedWinsOverAStoredInference() {
        Result result = Runs.replay(
                "{'op':'header','device':" + Json.line(DeviceJson.write(Devices.withGranularity(64))) + "}\n" + """
                {'op':'allocate','id':1,'size':64,'usage':18,'preferred':['device-local'],'inferred':true,'vma':{'usage':7,'flags':1024,'pool':1}}
                {'op':'map','id':1}
                {'op':'destroy','id':1}""",
                "tlsf",
                Profiles.named("gtx1060"));
        assertThat(result.warnings().kept()).isEmpty();
    }
}
