package io.heaptape.replay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.device.Profiles;
import io.heaptape.device.files.DeviceJson;
import io.heaptape.internal.Json;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.testing.Devices;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Outcome;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ReplayTest {
    private static final DeviceProfile SMALL = Devices.single(1000, Devices.COHERENT, 1, 100);

    @Test
    void theEnginesFaultsAreWarningsAndNeverReachTheAllocator() {
        Result result = Runs.replay("""
                {'op':'allocate','id':1,'size':10}
                {'op':'unmap','id':1}
                {'op':'flush','id':1}
                {'op':'map','id':1,'offset':5,'size':6}
                {'op':'destroy','id':1}
                {'op':'destroy','id':1}
                {'op':'map','id':1}
                {'op':'allocate','id':2,'size':20}
                {'op':'name','id':2,'name':'sky'}
                """, "tlsf", SMALL);
        assertThat(result.hasFinding()).isFalse();
        assertThat(result.warnings().kept())
                .extracting(Finding::rule, Finding::event)
                .containsExactly(
                        tuple("unbalanced-unmap", 2L),
                        tuple("not-mapped", 3L),
                        tuple("bad-range", 4L),
                        tuple("double-destroy", 6L),
                        tuple("use-after-destroy", 7L),
                        tuple("leak", 8L));
        assertThat(result.warnings().kept().get(5).message()).isEqualTo("#2 \"sky\" (buffer, 20 B) is never destroyed");
    }

    @Test
    void theEventsOfAFailedAllocationAreSkippedAndCounted() {
        Result result = Runs.replay("""
                {'op':'allocate','id':1,'size':2000}
                {'op':'alias','id':2,'of':1,'size':10}
                {'op':'map','id':1}
                {'op':'unmap','id':1}
                {'op':'destroy','id':1}
                {'op':'destroy','id':2}
                {'op':'allocate','id':1,'size':10}
                {'op':'destroy','id':1}
                """, "tlsf", SMALL);
        assertThat(result.totals())
                .containsEntry(Metric.FAILED_ALLOCATIONS, 1L)
                .containsEntry(Metric.SKIPPED_EVENTS, 5L)
                .containsEntry(Metric.PEAK_LIVE_BYTES, 10L);
        assertThat(result.warnings().kept()).isEmpty();
        assertThat(result.hasFinding()).isTrue();
    }

    @Test
    void whatFailedWhenRecordedIsNeitherAFindingNorALeak() {
        Result result = Runs.replay("""
                {'op':'allocate','id':1,'size':2000,'failed':'heap-full'}
                {'op':'allocate','id':2,'size':10,'failed':'heap-full'}
                """, "tlsf", SMALL);
        assertThat(result.totals()).containsEntry(Metric.FAILED_ALLOCATIONS, 1L).containsEntry(Metric.LIVE_AT_END, 0L);
        assertThat(result.hasFinding()).isFalse();
    }

    @Test
    void aliasedMemoryStaysLiveUntilItsLastUserIsGone() {
        Runs.Log log = new Runs.Log();
        Result result = Runs.replay("""
                {'op':'allocate','id':1,'size':100}
                {'op':'alias','id':2,'of':1,'offset':50,'size':50}
                {'op':'destroy','id':1}
                {'op':'allocate','id':3,'size':100}
                {'op':'map','id':2}
                {'op':'destroy','id':2}
                {'op':'allocate','id':4,'size':100}
                {'op':'release'}
                """, "tlsf", SMALL, log);
        assertThat(log.placements()).extracting(Outcome.Placed::offset).containsExactly(0L, 100L, 0L);
        assertThat(result.totals())
                .containsEntry(Metric.ALLOCATIONS, 3L)
                .containsEntry(Metric.ALIASES, 1L)
                .containsEntry(Metric.PEAK_LIVE_BYTES, 200L)
                .containsEntry(Metric.LIVE_AT_END, 0L);
        assertThat(result.violations().count() + result.warnings().count()).isZero();
    }

    @Test
    void typeBitsHoldOnTheCaptureDeviceOnly() {
        DeviceProfile captured = Profiles.named("rtx3080");
        String lines = "{'op':'header','device':" + Json.line(DeviceJson.write(captured))
                + "}\n{'op':'allocate','id':1,'size':10,'typeBits':4,'preferred':['device-local']}";
        Runs.Log log = new Runs.Log();
        assertThat(Runs.replay(lines, "tlsf", captured, log).notes()).isEmpty();
        assertThat(Runs.replay(lines, "tlsf", Profiles.named("gtx1060"), log).notes())
                .singleElement()
                .asString()
                .contains("as recorded on rtx3080");
        assertThat(log.placements()).extracting(Outcome.Placed::type).containsExactly(2, 7);
    }

    @Test
    void aProfileCanRaiseTheAlignmentOfAKind() {
        DeviceProfile raised = new DeviceProfile(
                "raised", SMALL.heaps(), SMALL.types(), SMALL.limits(), Map.of(Kind.OPTIMAL_IMAGE, 512L));
        Runs.Log log = new Runs.Log();
        Runs.replay("""
                {'op':'allocate','id':1,'size':10}
                {'op':'allocate','id':2,'size':10}
                {'op':'allocate','id':3,'size':10,'kind':'optimal-image'}
                """, "tlsf", raised, log);
        assertThat(log.placements()).extracting(Outcome.Placed::offset).containsExactly(0L, 10L, 512L);
    }

    @Test
    void theReleaseOfARouteFreesItsIdsOnAnAllocatorWithoutRoutes() {
        Result result = Runs.replay("""
                {'op':'allocate','id':1,'size':10}
                {'op':'allocate','id':2,'size':20}
                {'op':'release','route':'frame','ids':[1]}
                """, "tlsf", SMALL);
        assertThat(result.get(Metric.END_LIVE_BYTES)).isEqualTo(20);
    }
}
