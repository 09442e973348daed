package io.heaptape.allocator.exec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heaptape.device.Profiles;
import io.heaptape.internal.process.Launch;
import io.heaptape.replay.Finding;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.testing.Runs;
import io.heaptape.testing.ScriptedPeer;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ProtocolTest {
    private static final String ONE = "{'op':'allocate','id':7,'size':256,'hostAccess':'random'}\n";
    private static final String PLACED = """
        {'op':'done'}
        {'op':'block-allocate','type':1,'size':4096}
        {'op':'done','block':1,'offset':0}
        """;
    private static final String UNSUPPORTED = "{'op':'done','unsupported':true}\n";
    private static final String END = "{'op':'block-free','block':1}\n{'op':'done'}\n{'op':'done'}";

    private ScriptedPeer peer;

    private Result replay(String trace, String answers) {
        peer = new ScriptedPeer(Runs.json(answers));
        return Runs.replay(trace, device -> new ExecAllocator(device, peer), Profiles.named("desktop"));
    }

    private List<String> heardAfterHeader() {
        return peer.heard.stream().skip(1).map(line -> line.replace('"', '\'')).toList();
    }

    @Test
    void theCallsAreInTheWordsOfATrace() {
        Result result = replay(
                ONE + "{'op':'map','id':7,'offset':16}\n{'op':'flush','id':7,'size':8}\n{'op':'destroy','id':7}",
                PLACED + """
            {'op':'block-map','block':1,'later':[1]}
            {'op':'done'}
            {'op':'block-flush','block':1,'offset':0,'size':64}
            {'op':'done'}
            {'op':'block-unmap','block':1}
            {'op':'done'}
            """ + END);
        assertThat(result.hasFinding()).isFalse();
        assertThat(peer.heard.get(0))
                .startsWith(Runs.json("{'op':'header','protocol':1,'device':{'name':'desktop','heaps':"));
        assertThat(heardAfterHeader())
                .containsExactly(
                        "{'op':'allocate','id':1,'size':256,'alignment':1,'kind':'buffer','typeBits':4294967295,'hostAccess':'random'}",
                        "{'block':1}",
                        "{'op':'map','id':1,'offset':16,'size':240}",
                        "{'result':0}",
                        "{'op':'flush','id':1,'offset':0,'size':8}",
                        "{'op':'unmap','id':1}",
                        "{'op':'destroy','id':1}",
                        "{'op':'shutdown'}");
    }

    @Test
    void theLeastAllocatorKnowsFourCalls() {
        Result result = replay(ONE + """
            {'op':'select','size':1}
            {'op':'map','id':7}
            {'op':'flush','id':7}
            {'op':'unmap','id':7}
            {'op':'frame'}
            {'op':'release'}""", PLACED + UNSUPPORTED.repeat(4) + END);
        assertThat(result.hasFinding()).isFalse();
        assertThat(result.warnings().count()).isZero();
        assertThat(result.get(Metric.SKIPPED_EVENTS)).isEqualTo(5);
        assertThat(result.notes()).anyMatch(note -> note.endsWith("does not support: 1 frame, 1 map, 1 select."));
        assertThat(heardAfterHeader()).endsWith("{'op':'release'}", "{'op':'destroy','id':1}", "{'op':'shutdown'}");
    }

    @Test
    void oneThatMapsForGoodNeedNotKnowUnmap() {
        Result result = replay(
                ONE + "{'op':'map','id':7}\n{'op':'destroy','id':7}",
                PLACED + "{'op':'block-map','block':1}\n{'op':'done'}\n" + UNSUPPORTED + END);
        assertThat(result.hasFinding()).isFalse();
    }

    @ParameterizedTest
    @CsvSource({"heap-full,heap-full", "COUNT_LIMIT,count-limit", "bored,unsupported"})
    void aRefusalHasItsCause(String said, String cause) {
        Result result = replay(ONE, "{'op':'done'}\n{'op':'done','failed':'" + said + "'}\n{'op':'done'}");
        assertThat(Runs.rules(result.failures())).containsExactly(cause);
        assertThat(result.violations().count()).isZero();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
        hello | not valid JSON
        {'op':'dome'} | did you mean "done"
        {'op':'done'} | "block" is missing
        {'op':'done','block':1,'offset':'far'} | "offset"
        {'op':'done','unsupported':true} | every allocator must know
        {'op':'block-allocate','type':-1,'size':1} | "type" must be
        """)
    void nonsenseEndsTheRunAtItsEvent(String line, String cause) {
        Result result = replay(ONE + "{'op':'allocate','id':8,'size':100}\n{'op':'release'}", "{'op':'done'}\n" + line);
        assertThat(result.violations().kept())
                .singleElement()
                .satisfies(found -> assertThat(found.toString())
                        .startsWith("event 1: allocator-error")
                        .contains(cause));
        assertThat(result.get(Metric.FAILED_ALLOCATIONS)).isEqualTo(1);
        assertThat(result.get(Metric.FLOOR_BYTES)).isEqualTo(356);
        assertThat(peer.heard).hasSize(2);
    }

    @Test
    void theFiguresStayAsTheyWereAtACrash() {
        Result result = replay(ONE + "{'op':'frame'}\n{'op':'map','id':7}\n{'op':'destroy','id':7}", PLACED);
        assertThat(result.violations().kept()).map(Finding::event).containsExactly(2L);
        assertThat(result.warnings().count()).isZero();
        assertThat(List.of(result.get(Metric.END_LIVE_BYTES), result.get(Metric.END_RESERVED_BYTES)))
                .containsExactly(256L, 4096L);
    }

    @Test
    void aCallThatNeverEndsIsCutOff() {
        Result result = replay(
                ONE,
                "{'op':'done'}\n"
                        + "{'op':'block-allocate','type':0,'size':1125899906842624}\n"
                                .repeat(Conversation.MAX_LINES + 1));
        assertThat(result.violations().kept())
                .anyMatch(found -> found.message().contains("more than 10000 device calls"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
        {'op':'done','block':9,'offset':0} | freed-in-use
        {'op':'done','block':1,'offset':4000} | out-of-bounds
        {'op':'done','block':1,'offset':18446744073709551360} | out-of-bounds
        {'op':'done','block':1,'offset':0,'granted':8} | too-small
        """)
    void theCheckerJudgesItsPlacements(String answer, String rule) {
        Result result =
                replay(ONE, "{'op':'done'}\n{'op':'block-allocate','type':1,'size':4096}\n" + answer + "\n" + END);
        assertThat(Runs.rules(result.violations())).containsExactly(rule);
    }

    @ParameterizedTest
    @CsvSource({"false,false,0,1", "true,false,1,0", "true,true,0,0", "false,true,0,0"})
    void aRequiredBlockThatIsNotSaidToBeDedicatedIsAViolationOnlyIfTiesWerePromised(
            boolean ties, boolean dedicated, int violations, int warnings) {
        Result result = replay(
                "{'op':'allocate','id':1,'size':256,'dedicated':'required'}\n{'op':'destroy','id':1}",
                "{'op':'done','ties':" + ties + "}\n{'op':'block-allocate','type':0,'size':256,'dedicated':" + dedicated
                        + "}\n{'op':'done','block':1,'offset':0}\n" + END);
        assertThat(Runs.rules(result.violations())).isEqualTo(Collections.nCopies(violations, "not-dedicated"));
        assertThat(Runs.rules(result.warnings())).isEqualTo(Collections.nCopies(warnings, "not-dedicated"));
    }

    @Test
    void aDedicatedBlockCannotBeGivenToTheNextRequest() {
        Result result = replay(
                ONE + "{'op':'destroy','id':7}\n" + ONE,
                PLACED.replace("4096", "4096,'dedicated':true") + "{'op':'done'}\n{'op':'done','block':1,'offset':0}\n"
                        + END);
        assertThat(result.violations().kept())
                .map(found -> found.rule() + " " + found.event())
                .containsExactly("not-dedicated 3");
    }

    @ParameterizedTest
    @CsvSource({"128,0", "192,1"})
    void aFlushMayReachTheDeviceInSeveralRangesThatLeaveNoGap(int second, int violations) {
        peer = new ScriptedPeer(Runs.json(
                PLACED + "{'op':'block-map','block':1}\n{'op':'done'}\n{'op':'block-flush','block':1,'offset':" + second
                        + ",'size':128}\n{'op':'block-flush','block':1,'offset':0,'size':128}\n{'op':'done'}\n{'op':'done'}\n"
                        + END));
        Result result = Runs.replay(
                ONE + "{'op':'map','id':7}\n{'op':'flush','id':7}",
                device -> new ExecAllocator(device, peer),
                Profiles.named("mali-g52"));
        assertThat(Runs.rules(result.violations())).isEqualTo(Collections.nCopies(violations, "atom-size"));
    }

    @Test
    void aMapThatMapsNoBlockIsAFinding() {
        Result result = replay(ONE + "{'op':'map','id':7}", PLACED + "{'op':'done'}\n{'op':'done'}\n" + END);
        assertThat(Runs.rules(result.violations())).containsExactly("unmapped-in-use");
    }

    @Test
    void aCommandIsSplitAtSpacesWithQuotesHonouredAndNoShell() {
        Launch launch = Launch.parse(" \"C:\\my dir\\a.exe\"  --in=/x/'y z' '' $HOME;* \"it's\"", Path.of(""));
        assertThat(launch.words()).containsExactly("C:\\my dir\\a.exe", "--in=/x/y z", "", "$HOME;*", "it's");
        assertThat(launch.portable()).isEqualTo("a --in=y z  $HOME;* it's");
        assertThatThrownBy(() -> Launch.parse("a 'b", Path.of(""))).hasMessageContaining("never closed");
    }
}
