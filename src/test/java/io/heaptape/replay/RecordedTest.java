package io.heaptape.replay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Profiles;
import io.heaptape.device.files.DeviceJson;
import io.heaptape.internal.Json;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.testing.Devices;
import io.heaptape.testing.Runs;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code recorded} holds an engine's own placements and device calls to the same rules. */
class RecordedTest {
    private static final DeviceProfile DEVICE = Devices.single(10_000, Devices.COHERENT, 1024, 2);
    private static final String START = """
            {'op':'block-allocate','block':1,'type':0,'size':4096}
            {'op':'allocate','id':1,'size':1000,'block':1,'offset':1024,'type':0}
            """;

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '~',
            value = {
                "|{'op':'allocate','id':2,'size':1024,'block':1,'offset':0,'kind':'optimal-image'}",
                "|{'op':'allocate','id':2,'size':2072,'block':1,'offset':2024,'kind':'linear-image'}",
                "|{'op':'alias','id':2,'of':1,'size':10,'kind':'optimal-image'}",
                "overlap|{'op':'allocate','id':2,'size':1025,'block':1,'offset':0}",
                "overlap|{'op':'allocate','id':2,'size':1,'block':1,'offset':2023}",
                "granularity|{'op':'allocate','id':2,'size':1,'block':1,'offset':2047,'kind':'optimal-image'}",
                "granularity|{'op':'allocate','id':2,'size':1,'block':1,'offset':2047,'kind':'unknown'}",
                "out-of-bounds|{'op':'allocate','id':2,'size':97,'block':1,'offset':4000}",
                "out-of-bounds|{'op':'allocate','id':2,'size':9223372036854775807,'block':1,'offset':9223372036854775807}",
                "wrong-type|{'op':'allocate','id':2,'size':1,'block':1,'offset':0,'typeBits':2}",
                "wrong-type|{'op':'allocate','id':2,'size':1,'block':1,'offset':0,'type':3}",
                "wrong-type|{'op':'block-allocate','block':2,'type':1,'size':1}",
                "freed-in-use|{'op':'block-free','block':1}",
                "freed-in-use|{'op':'allocate','id':2,'size':1,'block':9,'offset':0,'type':0}",
                "|{'op':'block-allocate','block':2,'type':0,'size':5905}",
                "not-dedicated|{'op':'misbind','id':1}",
                "heap-size|{'op':'block-allocate','block':2,'type':0,'size':10001}",
                "count-limit|{'op':'block-allocate','block':2,'type':0,'size':1};{'op':'block-allocate','block':3,'type':0,'size':1}",
                "double-map|{'op':'block-map','block':1};{'op':'block-map','block':1}",
                "unmapped-in-use|{'op':'block-map','block':1};{'op':'map','id':1};{'op':'block-unmap','block':1};{'op':'unmap','id':1}",
                "atom-size|{'op':'block-map','block':1};{'op':'block-flush','block':1,'offset':0,'size':100}",
                "allocator-error|{'op':'block-unmap','block':1}"
            })
    void findsExactlyTheRuleThatIsBroken(String rule, String lines) {
        Result result = Runs.replay(START + lines.replace(';', '\n'), "recorded", DEVICE);
        assertThat(Runs.rules(result.violations())).isEqualTo(rule == null ? List.of() : List.of(rule));
    }

    @Test
    void splitsTheWasteAtThePeak() {
        Result result = Runs.replay(START + """
                {'op':'allocate','id':2,'size':100,'block':1,'offset':2048,'kind':'optimal-image','granted':128}
                {'op':'allocate','id':3,'size':10,'block':1,'offset':0}
                {'op':'destroy','id':3}
                {'op':'block-allocate','block':2,'type':0,'size':500}
                {'op':'destroy','id':2}
                {'op':'block-free','block':2}
                """, "recorded", DEVICE);
        assertThat(result.totals())
                .containsEntry(Metric.PEAK_LIVE_BYTES, 1110L)
                .containsEntry(Metric.PEAK_RESERVED_BYTES, 4596L)
                .containsEntry(Metric.LIVE_BYTES_AT_PEAK, 1100L)
                .containsEntry(Metric.PADDING_BYTES, 24L + 28)
                .containsEntry(Metric.HOLE_BYTES, 1024L)
                .containsEntry(Metric.UNUSED_BYTES, 4096L - 2176 + 500)
                .containsEntry(Metric.PEAK_BLOCKS, 2L)
                .containsEntry(Metric.DEVICE_FREES, 1L)
                .containsEntry(Metric.END_LIVE_BYTES, 1000L)
                .containsEntry(Metric.END_RESERVED_BYTES, 4096L);
    }

    @Test
    void needsPlacements() {
        assertThatThrownBy(() -> Runs.replay("{'op':'frame'}\n{'op':'allocate','id':1,'size':1}", "recorded", DEVICE))
                .hasMessageContaining(", event 2: the allocation has no recorded placement");
    }

    @Test
    void staysOnTheCaptureDeviceWhenTheMemoryTypesDiffer() {
        Result result = Runs.replay(
                "{'op':'header','device':" + Json.line(DeviceJson.write(DEVICE)) + "}\n" + START,
                "recorded",
                Profiles.named("gtx1060"));
        assertThat(result.device()).isEqualTo(DEVICE);
        assertThat(result.notes()).singleElement().asString().contains("ran on the capture device");
    }
}
