package io.heaptape.importer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Profiles;
import io.heaptape.internal.Sizes;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.Trace;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Lifetimes, dumps and JSON Lines as other tools write them. */
class ForeignTextTest {
    private static final DeviceProfile DESKTOP = Profiles.named("desktop");

    private static List<Request> requests(String text) {
        try (Trace trace = Runs.trace(text)) {
            return Runs.only(Event.Allocate.class, Runs.events(trace)).stream()
                    .map(Event.Allocate::request)
                    .toList();
        }
    }

    @ParameterizedTest
    @CsvSource({
        "upper,2-8,1000",
        "upper,2-7,2000",
        "end,2-8,1000",
        "upper,5-8 2-5,1000",
        "upper,2-8@200:300,1100",
        "upper,0-10,1000"
    })
    void aBufferTakesNoMoreInAGapThanTheGapSays(String column, String gaps, long floor) {
        Result result = Runs.replay(
                "id,lower," + column + ",size,gaps\na,0,10,1000," + gaps + "\nb,2,8,1000,", "tlsf", DESKTOP);
        assertThat(result.get(Metric.FLOOR_BYTES)).isEqualTo(floor);
        assertThat(result.warnings().kept()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"2", "8-2", "2-11", "2-5 4-6", "2-5@0:1001"})
    void aGapThatCannotBeIsNamed(String gaps) {
        assertThatThrownBy(() -> requests("id,lower,upper,size,gaps\na,0,10,1000," + gaps))
                .hasMessageContaining(":2: ")
                .hasMessageContaining("gap");
    }

    @ParameterizedTest
    @CsvSource({"2048,overlap,6144", "4096,,8192"})
    void offsetsAreRecordedPlacements(long offset, String rule, long reserved) {
        Result result =
                Runs.replay("id,lower,upper,size,offset\na,0,10,4096,0\nb,2,8,4096," + offset, "recorded", DESKTOP);
        assertThat(Runs.rules(result.violations()))
                .isEqualTo(Stream.ofNullable(rule).toList());
        assertThat(result.get(Metric.PEAK_RESERVED_BYTES)).isEqualTo(reserved);
    }

    @Test
    void anUnknownColumnIsWarnedOf() {
        assertThat(Runs.replay("id,lower,upper,size,pool,\na,0,1,1,x,", "tlsf", DESKTOP)
                        .warnings()
                        .kept())
                .singleElement()
                .asString()
                .startsWith("input: ")
                .endsWith(":1: ignored the unknown column \"pool\"");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "995,328",
                "995 328",
                "995\u00a0328",
                "995\u202f328",
                "995.328",
                "9,95,328",
                "995,328.00",
                "995.328,0",
                "995328,00",
                "9.95328E+05",
                "9,95328e5"
            })
    void aNumberIsReadIfItCanMeanOnlyOneWholeNumber(String size) {
        assertThat(requests("id;lower;upper;size\na;0;1;" + size))
                .extracting(Request::size)
                .containsExactly(995_328L);
    }

    @ParameterizedTest
    @ValueSource(strings = {"512,000", "512.000", "995,32", "9.953285E+05", "1,234.5", "1,234.567"})
    void andRefusedIfItCanMeanTwoOrNone(String size) {
        assertThatThrownBy(() -> requests("id;lower;upper;size\na;0;1;" + size)).hasMessageContaining(":2: \"size\"");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {"1,048,576|512000", "4096,000|512"})
    void theOtherNumbersOfAFileCanSettleIt(String other, long size) {
        assertThat(requests("id;lower;upper;size\na;0;1;512,000\nb;0;1;" + other)
                        .get(0)
                        .size())
                .isEqualTo(size);
    }

    @Test
    void aNumberThatMayHaveBeenRoundedIsWarnedOf() {
        assertThat(Runs.replay("id,lower,upper,size\na,0,1,1.05E+06", "tlsf", DESKTOP)
                        .warnings()
                        .kept())
                .singleElement()
                .asString()
                .contains("1.05E+06 is read as 1050000");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "[A,B]",
                "[\n  A,\n  B\n]",
                "# made by {hand}\nA\n// the second\nB # last",
                "/* one */ A /* } */\nB",
                "// first\n[A,\n#\nB]"
            })
    void jsonLinesMayBeOneArrayOrHaveComments(String form) {
        String text = form.replace("A", "{'op':'allocate','id':1,\n 'size':10}")
                .replace("B", "{'op':'allocate','id':2,'size':20,'name':'#} //'}");
        assertThat(requests(text)).extracting(Request::size).containsExactly(10L, 20L);
    }

    private static String dump(String kinds) {
        String[] kind = kinds.split(" ", -1);
        return """
                {'General':{'GPU':'gpu','maxMemoryAllocationCount':4096,'bufferImageGranularity':64,'nonCoherentAtomSize':64},
                 'MemoryInfo':{'Heap 0':{'Flags':['DEVICE_LOCAL'],'Size':2147483648,'MemoryPools':{'Type 0':{'Flags':['DEVICE_LOCAL']}}}},
                 'DefaultPools':{'Type 0':{'DedicatedAllocations':[{'Type':'BUFFER','Size':1024}],
                   'Blocks':{'0':{'TotalBytes':33554432,'Suballocations':[{'Offset':0,'Type':'BUFFER','Size':16}]}}}},
                 'CustomPools':{'Type 0':[{'PreferredBlockSize':1048576,'Blocks':{'0':{'TotalBytes':1048576,
                   'Suballocations':[{'Offset':0,'Type':'%s','Size':16},{'Offset':16,'Type':'%s','Size':16}]}}}]}}""".formatted(kind[0], kind[1]);
    }

    private static Result replayDump(String kinds, String allocator) {
        try (Trace trace = Runs.trace(dump(kinds))) {
            return new Run(trace, Runs.allocator(allocator), DeviceChoice.RECORDED).run();
        }
    }

    @Test
    void aDumpKeepsItsDedicatedAllocationsAndPools() {
        assertThat(replayDump("BUFFER BUFFER", "vma").totals())
                .containsEntry(Metric.PEAK_RESERVED_BYTES, 33 * Sizes.MIB + 1024)
                .containsEntry(Metric.DEVICE_ALLOCATIONS, 3L);
        Result tlsf = replayDump("BUFFER BUFFER", "tlsf");
        assertThat(tlsf.get(Metric.PEAK_RESERVED_BYTES)).isEqualTo(Sizes.MIB + 1024);
        assertThat(tlsf.notes())
                .anyMatch(note -> note.contains("1 custom pool"))
                .anyMatch(note -> note.startsWith("A dump is one moment"));
    }

    @ParameterizedTest
    @CsvSource({"UNKNOWN UNKNOWN,0", "BUFFER IMAGE_UNKNOWN,0", "BUFFER IMAGE_OPTIMAL,1"})
    void aDumpIsJudgedOnlyByTheKindsThatItHas(String kinds, long violations) {
        assertThat(replayDump(kinds, "recorded").violations().count()).isEqualTo(violations);
    }
}
