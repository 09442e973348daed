package io.heaptape.golden.text;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.run.Run;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Trace;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GoldenTextTest {
    /** Allocations in a block of their own making, each destroyed at once, with one of them moved. */
    private static Golden run(int allocations, int moved) {
        StringBuilder lines = new StringBuilder("{'op':'block-allocate','block':1,'type':0,'size':4096}\n");
        for (int id = 1; id <= allocations; id++) {
            lines.append(
                    "{'op':'allocate','id':" + id + ",'size':8,'block':1,'offset':" + (id == moved ? 64 : 0) + "}\n");
            lines.append("{'op':'destroy','id':" + id + "}\n");
        }
        return golden(lines.toString(), "recorded");
    }

    private static Golden golden(String lines, String allocator) {
        try (Trace trace = Runs.trace(lines)) {
            return Golden.of(new Run(trace, Runs.allocator(allocator), DeviceChoice.RECORDED), "t");
        }
    }

    @Test
    void aSmallTraceNamesTheVeryPlacementThatMoved() {
        assertThat(Mismatch.explain(run(10, 0).text(), run(10, 7)))
                .startsWith(
                        "No statistic moved.",
                        "The runs first part within events 13 to 14, in frame 0.",
                        "  Event 14 allocates #7 (buffer, 8 B): now block 1 offset 64; approved was block 1 offset 0.");
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 1234, 4097, 5001})
    void oneMovedPlacementInALongTraceIsFoundWithinAFewEvents(int moved) {
        String parting = Mismatch.explain(run(5001, 0).text(), run(5001, moved)).get(1);
        Matcher window = Pattern.compile("within events (\\d+) to (\\d+)").matcher(parting);
        assertThat(window.find()).as(parting).isTrue();
        int from = Integer.parseInt(window.group(1));
        int to = Integer.parseInt(window.group(2));
        assertThat(2 * moved).isBetween(from, to);
        assertThat(to - from).isLessThan(16);
    }

    @Test
    void theLayoutAtThePeakHoldsWhatHasGoneSinceAndNothingThatCameAfter() {
        assertThat(golden("""
                {'op':'allocate','id':1,'size':100,'name':'gone'}
                {'op':'allocate','id':2,'size':50}
                {'op':'destroy','id':1}
                {'op':'allocate','id':3,'size':10}
                """, "passthrough").text().replaceAll(", digest \\w+", ""))
                .contains("""
                layout at the peak (event 2, frame 0): 2 blocks, 2 allocations
                  block 1: type 0, 100 B, 100 B live in 1
                    at 0: #1 "gone" (buffer, 100 B)
                  block 2: type 0, 50 B, 50 B live in 1
                    at 0: #2 (buffer, 50 B)

                layout at the end (event 4, frame 0): 2 blocks, 2 allocations
                """);
    }

    @Test
    void theTextIsBoundedAndTheSameInEveryLocale() {
        String lines = IntStream.range(0, 3000)
                .mapToObj(id -> "{'op':'allocate','id':" + id + ",'size':8,'name':'" + "I".repeat(500)
                        + "'}\n{'op':'mark','name':'m'}\n")
                .collect(Collectors.joining());
        String text = golden(lines, "passthrough").text();
        assertThat(text.lines().count()).isLessThan(650);
        assertThat(text.length()).isLessThan(60_000);
        Locale usual = Locale.getDefault();
        try {
            for (String tag : List.of("tr-TR", "ar-EG")) {
                Locale.setDefault(Locale.forLanguageTag(tag));
                assertThat(golden(lines, "passthrough").text()).isEqualTo(text);
            }
        } finally {
            Locale.setDefault(usual);
        }
    }
}
