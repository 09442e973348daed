package io.heaptape.allocator;

import static io.heaptape.device.MemoryFlags.DEVICE_COHERENT_AMD;
import static io.heaptape.device.MemoryFlags.DEVICE_LOCAL;
import static io.heaptape.device.MemoryFlags.HOST_CACHED;
import static io.heaptape.device.MemoryFlags.HOST_VISIBLE;
import static io.heaptape.device.MemoryFlags.LAZILY_ALLOCATED;
import static io.heaptape.device.MemoryFlags.PROTECTED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Profiles;
import io.heaptape.replay.measure.Result;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Outcome;
import java.util.List;
import org.junit.jupiter.api.Test;

class TypeSelectionTest {
    private static int best(String device, Request.Builder request) {
        return new TypeSelection(Profiles.named(device)).best(request.build());
    }

    @Test
    void takesTheTypeThatFitsBestAndTheLowestOfEquals() {
        assertThat(best("gtx1060", Request.builder(1))).isEqualTo(0);
        assertThat(best("gtx1060", Request.builder(1).preferred(DEVICE_LOCAL))).isEqualTo(7);
        assertThat(best("gtx1060", Request.builder(1).preferred(DEVICE_LOCAL).typeBits(~(1 << 7))))
                .isEqualTo(10);
        assertThat(best("gtx1060", Request.builder(1).hostAccess(Request.HostAccess.RANDOM)))
                .isEqualTo(8);
        assertThat(best("gtx1060", Request.builder(1).required(HOST_VISIBLE).preferred(HOST_CACHED)))
                .isEqualTo(9);
        assertThat(best("steam-deck", Request.builder(1).unwanted(DEVICE_LOCAL)))
                .isEqualTo(2);
    }

    @Test
    void specialTypesAreTakenOnlyOnRequest() {
        assertThat(best("adreno740", Request.builder(1).preferred(LAZILY_ALLOCATED)))
                .isEqualTo(8);
        assertThat(best("adreno740", Request.builder(1).required(PROTECTED))).isEqualTo(7);
        assertThat(best("rx6800xt", Request.builder(1).preferred(DEVICE_COHERENT_AMD)))
                .isEqualTo(4);
        assertThatThrownBy(() -> best("adreno740", Request.builder(1).typeBits(3 << 7)))
                .hasMessage("adreno740 has no memory type within type bits 0x180 for a request that requires no flags");
    }

    @Test
    void tileMemoryIsTakenOnlyWhereTypeBitsAllowNoOther() {
        DeviceProfile tiler = new DeviceProfile(
                "tiler",
                List.of(new DeviceProfile.Heap(1 << 20, 9), new DeviceProfile.Heap(1 << 30, 1)),
                List.of(new DeviceProfile.MemoryType(0, DEVICE_LOCAL), new DeviceProfile.MemoryType(1, DEVICE_LOCAL)),
                Profiles.named("adreno740").limits());
        assertThat(new TypeSelection(tiler).best(Request.builder(1).build())).isEqualTo(1);
        assertThat(new TypeSelection(tiler).best(Request.builder(1).typeBits(3).build()))
                .isEqualTo(1);
        assertThat(new TypeSelection(tiler).next(Request.builder(1).typeBits(3).build(), 2))
                .isEqualTo(-1);
        assertThat(new TypeSelection(tiler).best(Request.builder(1).typeBits(1).build()))
                .isEqualTo(0);
        String placed = """
                {'op':'block-allocate','block':1,'type':0,'size':64}
                {'op':'allocate','id':1,'size':64,'block':1,'offset':0,'type':0}""";
        assertThat(Runs.rules(Runs.replay(placed, "recorded", tiler).violations()))
                .containsExactly("wrong-type");
    }

    @Test
    void toAskForUncachedMemoryIsToAskForDeviceCoherentMemory() {
        Runs.Log log = new Runs.Log();
        Result result = Runs.replay(
                "{'op':'allocate','id':1,'size':4,'required':['host-visible','device-uncached-amd']}",
                "tlsf",
                Profiles.named("rx6800xt"),
                log);
        assertThat(log.placements()).extracting(Outcome.Placed::type).containsExactly(5);
        assertThat(result.violations().kept()).isEmpty();
    }
}
