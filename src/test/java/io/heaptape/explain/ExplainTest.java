package io.heaptape.explain;

import static io.heaptape.explain.JsonLists.explain;
import static io.heaptape.explain.JsonLists.rows;
import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.internal.Fields;
import io.heaptape.internal.Sizes;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Runs;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.TreeSet;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ExplainTest {
    private static final String LEAK = "traces/situations/window-resize-leak.tape";
    private static final String PINNED = """
        {'op':'allocate','id':1,'size':'60MiB','name':'level'}
        {'op':'allocate','id':2,'size':4096}
        {'op':'name','id':2,'name':'font'}
        {'op':'allocate','id':3,'size':'60MiB','name':'level'}
        {'op':'allocate','id':4,'size':'1MiB','name':'hud'}
        {'op':'destroy','id':1}
        {'op':'mark','name':'unloaded'}
        {'op':'release'}""";

    @TempDir
    Path folder;

    @Test
    void theRenderTargetsComeFirstAmongTheLeaksEvenWhereTheyDoNotFit() {
        String[] targets = {"msaa colour 300 20988297216", "msaa depth 300 20988297216"};
        Fields json = explain(LEAK);
        Stream.of("groups", "leaks", "growing")
                .forEach(key -> assertThat(rows(json, key)).startsWith(targets));
        assertThat(rows(explain(LEAK, "--device", "rtx3080"), "leaks")).startsWith(targets);
        assertThat(Cli.run("replay", LEAK)
                        .err()
                        .lines()
                        .filter(line -> line.contains("leak: "))
                        .findFirst()
                        .orElseThrow())
                .contains("19.5 GiB in 300 allocations of \"msaa colour\" is never destroyed");
    }

    @ParameterizedTest
    @ValueSource(strings = {"warzone2100-rx580", "supertuxkart-demo-steam-deck", "zink-glmark2", "sample-engine"})
    void theGroupsOfAGameAddUpToWhatIsLiveAtItsOwnAllocatorsPeak(String game) {
        String trace = "traces/" + game + ".tape";
        Fields json = explain(trace);
        Fields info = Cli.run("info", trace, "--json").json();
        assertThat(json.text("allocator")).isEqualTo("recorded");
        assertThat(json.number("reservedBytes")).isEqualTo(info.number("peakReservedBytes"));
        assertThat(json.objects("groups").stream()
                        .mapToLong(group -> group.number("bytes"))
                        .sum())
                .isEqualTo(info.number("liveBytesAtPeak"));
        assertThat(json.number("repackedBytes")).isGreaterThanOrEqualTo(json.number("liveBytes"));
        assertThat(json.objects("growing")).isEmpty();
    }

    @Test
    void aSmallAllocationThatStaysPinsItsBlock() {
        Path trace = Runs.write(folder.resolve("t.jsonl"), PINNED.replace("'1MiB'", "'4MiB'"));
        Fields json = explain(trace, "--allocator", "tlsf:block=64MiB", "--at", "unloaded");
        assertThat(json.objects("pins"))
                .extracting(pin -> pin.number("id") + " " + pin.text("name") + " " + pin.number("pinnedBytes"))
                .containsExactly("2 font " + (64 * Sizes.MIB - 4096));
        assertThat(json.number("reservedBytes")).isEqualTo(128 * Sizes.MIB);
    }

    @Test
    void aFreshPackingShowsWhatDefragmentingWouldWin() {
        Path trace = Runs.write(folder.resolve("t.jsonl"), PINNED);
        assertThat(explain(trace, "--allocator", "tlsf:block=64MiB", "--at", 7).number("repackedBytes"))
                .isEqualTo(64 * Sizes.MIB);
        assertThat(rows(explain(trace, "--at", 2), "groups")).containsExactly("level 1 62914560", "font 1 4096");
        assertThat(rows(explain(trace, "--at", "end"), "groups")).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"unlaoded,did you mean \"unloaded\"", "9,has 8 events", "99999999999999999999,has 8 events"})
    void aMomentThatIsNotThereIsRefused(String moment, String message) {
        assertThat(Cli.run("explain", Runs.write(folder.resolve("t.jsonl"), PINNED), "--at", moment)
                        .refusal())
                .contains(message);
    }

    /** A trace of 400 frames, in which each group has the count of live allocations that its function gives. */
    private Path following(Map<String, IntUnaryOperator> counts) {
        StringBuilder lines = new StringBuilder();
        Map<String, Deque<Integer>> live = new HashMap<>();
        int id = 0;
        for (int frame = 0; frame < 400; frame++) {
            for (String name : new TreeSet<>(counts.keySet())) {
                Deque<Integer> ids = live.computeIfAbsent(name, unused -> new ArrayDeque<>());
                int wanted = counts.get(name).applyAsInt(frame);
                while (ids.size() < wanted) {
                    ids.push(++id);
                    lines.append("{'op':'allocate','id':%d,'size':1000,'name':'%s'}\n".formatted(id, name));
                }
                while (ids.size() > wanted) {
                    lines.append("{'op':'destroy','id':%d}\n".formatted(ids.pop()));
                }
            }
            lines.append("{'op':'frame'}\n");
        }
        return Runs.write(folder.resolve("t.jsonl"), lines + "{'op':'release'}");
    }

    @Test
    void loadingAndCachesThatLevelOffAreNotGrowth() {
        Random random = new Random(1);
        Fields json = explain(following(Map.of(
                "steady",
                frame -> 2 * frame,
                "in steps",
                frame -> frame / 40,
                "under teeth",
                frame -> frame + frame % 17,
                "shut down",
                frame -> frame < 399 ? frame : 0,
                "loading",
                frame -> Math.min(frame, 50) * 9,
                "late loading",
                frame -> Math.max(0, frame - 360) * 9,
                "cache",
                frame -> Math.min(frame, 330),
                "slowing",
                frame -> (int) (900 * (1 - Math.exp(-frame / 70.0))),
                "levels",
                frame -> frame % 90,
                "noise",
                frame -> 300 + random.nextInt(40))));
        assertThat(json.objects("growing"))
                .extracting(each -> each.text("name"))
                .containsExactly("steady", "under teeth", "shut down", "in steps");
        assertThat(json.objects("growing").get(0).number("bytesPerFrame")).isEqualTo(2000);
        assertThat(json.objects("leaks")).isEmpty();
    }

    @Test
    void churnIsWhatComesAndGoesFrameAfterFrame() {
        Fields json = explain(following(Map.of(
                "scratch",
                frame -> frame % 2 * 3,
                "other half",
                frame -> 1 - frame % 2,
                "upload",
                frame -> frame < 40 ? frame % 2 : 0,
                "level",
                frame -> 5)));
        assertThat(json.objects("churn")).extracting(each -> each.text("name")).containsExactly("other half");
    }

    @Test
    void thePeakOfWhatIsLiveIsToldApartFromThatOfWhatIsReserved() {
        String game = "traces/supertuxkart-demo-steam-deck.tape";
        assertThat(Cli.run("explain", game).out())
                .containsSubsequence(
                        "176.4 MiB is reserved for 54.2 MiB",
                        "95.4 MiB. That is the floor",
                        "when most is live, 95.4 MiB");
        Fields atFloor = explain(game, "--at", "floor");
        assertThat(atFloor.number("liveBytes")).isEqualTo(atFloor.number("floorBytes"));
        assertThat(atFloor.number("event")).isEqualTo(atFloor.number("floorEvent"));
    }

    @Test
    void aListThatIsCutStillAddsUp() {
        Path trace = Runs.write(
                folder.resolve("t.jsonl"),
                IntStream.rangeClosed(1, 1500)
                        .mapToObj(id ->
                                "{'op':'allocate','id':%d,'size':10,'name':'%c\\u001b'}\n".formatted(id, 0x4e00 + id))
                        .collect(Collectors.joining()));
        assertThat(rows(explain(trace), "groups")).hasSize(1001).endsWith("(500 more groups) 500 5000");
        assertThat(Cli.run("explain", trace).out()).doesNotContain("\u001b").hasLineCount(29);
    }
}
