package io.heaptape.report.html;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.internal.Fields;
import io.heaptape.internal.Sizes;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Runs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ExplanationPageTest {
    private static final String NAME = "</script></td><img src=x onerror=alert()>/*{data}*/";
    private static final String CELLS =
            "const cells = (id) => [...byId(id).querySelectorAll('tr')].slice(1).map((row) => [...row.cells].map((cell) => cell.textContent).join('|'));";

    @TempDir
    Path folder;

    private Path page(Object trace, Object... options) {
        Path page = folder.resolve("page.html");
        Cli run = Cli.run(Stream.concat(Stream.of("explain", trace, "--html", page), Stream.of(options))
                .toArray());
        assertThat(run.status()).as(run.err()).isLessThan(2);
        return page;
    }

    private static List<String> ask(Path page, String statements, String... flags) throws IOException {
        return Browser.ask(page, "(async () => {" + CELLS + statements + "})()", flags);
    }

    /** A hundred frames of a second each. Each loses 1 KiB, and has a buffer that the next frees. */
    private Path leak() {
        return Runs.write(
                folder.resolve("t.jsonl"),
                IntStream.range(0, 100)
                        .mapToObj(frame -> """
                    {'op':'allocate','id':%1$d,'size':1024,'name':'%3$s','micros':%4$d}
                    {'op':'allocate','id':%2$d,'size':2048,'name':'scratch','micros':%4$d}
                    %5$s%6$s{'op':'frame','micros':%4$d}
                    """.formatted(
                                        2 * frame + 1,
                                        2 * frame + 2,
                                        NAME,
                                        1_000_000L * (frame + 1),
                                        frame == 0 ? "" : "{'op':'destroy','id':%d}\n".formatted(2 * frame),
                                        frame == 50 ? "{'op':'mark','name':'%s'}\n".formatted(NAME) : ""))
                        .collect(Collectors.joining("", "", "{'op':'end','running':true}")));
    }

    @Test
    void itOpensWithTheLeakWhoseLinkPicksItOutAndNamesStayText() throws IOException {
        assertThat(ask(page(leak()), """
            const card = document.querySelector("#findings article");
            const link = card.querySelector("a");
            link.click();
            return [card.className, card.querySelector("p").textContent, card.querySelector("td:last-child").textContent, link.hash,
              ...[...byId("key").querySelectorAll("button")].map((each) => each.textContent), state.view.axis.marks[0][1], document.images.length];"""))
                .containsExactly("problem", "Still growing:", NAME, "#groups", NAME, "everything else", NAME, "0");
    }

    @Test
    void theAxisIsTimeAndCanBeFrames() throws IOException {
        assertThat(ask(page(leak()), """
            const ticks = async () => (await 0, state.charts[0].axes[0]._values.slice(-1));
            const byTime = await ticks();
            byId("clock").value = "frames";
            byId("clock").onchange();
            return [...byTime, ...await ticks(), [...byId("clock").options].map((each) => each.value)];""")).containsExactly("1:40", "frame 100", "time,frames,events");
    }

    @Test
    void draggingListsWhatWasMadeInTheStretchAndSurvived() throws IOException {
        assertThat(ask(page(leak()), """
            const chart = state.charts[0];
            chart.over.scrollIntoView();
            chart.syncRect();
            const box = chart.over.getBoundingClientRect();
            const at = (seconds, movementX) => ({ clientX: box.left + chart.valToPos(seconds, "x"), clientY: box.top + 20, movementX, bubbles: true });
            chart.over.dispatchEvent(new MouseEvent("mouseenter", at(20.5, 0)));
            chart.over.dispatchEvent(new MouseEvent("mousedown", at(20.5, 0)));
            chart.over.dispatchEvent(new MouseEvent("mousemove", at(50.5, 9)));
            chart.over.dispatchEvent(new MouseEvent("mouseup", at(50.5, 0)));
            return cells("survivors");""")).containsExactly(NAME + "|30|30.0 KiB|30.0 KiB", "scratch|1|2.0 KiB|0 B");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "traces/supertuxkart-demo-steam-deck.tape",
                "traces/warzone2100-rx580.tape",
                "traces/situations/window-resize-leak.tape"
            })
    void theTreemapHasTheGroupsOfTheTextWithAreasToScale(String trace) throws IOException {
        Fields json = Cli.run("explain", trace, "--json").json();
        Fields largest = json.objects("groups").get(0);
        assertThat(ask(page(trace), """
            const sums = liveAt(state.shown[0], state.view.axis.pointOf(state.moment), true);
            const areas = [...byId("tiles").querySelectorAll("button")].map((tile) => tile.offsetWidth * tile.offsetHeight);
            const all = sums.reduce((sum, each) => sum + each.size, 0);
            return [all, cells("listed")[0], Math.abs(Math.max(...areas) / areas.reduce((a, b) => a + b) - sums[0].size / all) < 0.03,
              document.documentElement.scrollWidth <= innerWidth];"""))
                .containsExactly(
                        Long.toString(json.number("liveBytes")),
                        largest.text("name") + "|" + largest.number("count") + "|"
                                + Sizes.format(largest.number("bytes")),
                        "true",
                        "true");
    }

    @Test
    void aSpillLeadsToTheHeapsWhichAreDrawnAgainstTheirSizes() throws IOException {
        Path trace = Runs.write(folder.resolve("t.jsonl"), """
            {'op':'allocate','id':1,'size':'3GiB','name':'weights','preferred':['device-local']}
            {'op':'allocate','id':2,'size':'3GiB','name':'cache','preferred':['device-local']}
            {'op':'end','running':true}""");
        assertThat(ask(page(trace, "--device", "gtx1060"), """
            const link = document.querySelector("#findings a");
            link.click();
            await 0;
            return [link.hash, document.querySelector("#heaps article p").textContent.slice(0, 16), ...state.focus, ...[...byId("heap-charts").querySelectorAll("p")].map((each) => each.textContent),
              state.charts[2].scales.y.max > state.shown[0].heaps[1][1]];"""))
                .containsExactly(
                        "#heaps",
                        "Spilled, 3.0 GiB",
                        "cache",
                        "At most 3.0 GiB of 5.9 GiB is reserved, or 51%.",
                        "At most 3.0 GiB of 16.0 GiB is reserved, or 19%.",
                        "It is not used.",
                        "true");
    }

    @Test
    void aBlocksHistorySaysWhatWasAtAnOffsetAndTime() throws IOException {
        Path trace = Runs.write(folder.resolve("t.jsonl"), """
            {'op':'allocate','id':1,'size':'600KiB','name':'level'}
            {'op':'allocate','id':2,'size':'100KiB','name':'font'}
            {'op':'destroy','id':1}
            {'op':'frame'}""");
        assertThat(ask(page(trace, "--allocator", "tlsf:block=1MiB"), """
            const chart = state.charts.find((each) => byId("history").contains(each.root));
            const box = chart.over.getBoundingClientRect();
            return [[2.5, 300], [3.5, 300], [3.5, 650]].map(([event, kib]) => {
              chart.over.dispatchEvent(new MouseEvent("mousemove", { clientX: box.left + chart.valToPos(event, "x"), clientY: box.top + chart.valToPos(1024 * kib, "y") }));
              return byId("tip").textContent.split("\\n").slice(1, 2).join() || "free";
            });"""))
                .containsExactly("#1 level", "free", "#2 font");
    }

    @Test
    void itFollowsADarkScheme() throws IOException {
        String ink = "return [getComputedStyle(document.body).color, state.charts[0].series.at(-1).stroke()];";
        Path page = page(leak());
        assertThat(ask(page, ink)).containsExactly("rgb(28, 36, 48)", "#1c2430");
        assertThat(ask(page, ink, "--blink-settings=preferredColorScheme=0"))
                .containsExactly("rgb(228, 232, 238)", "#e4e8ee");
    }

    /** Many groups with long names and lives of any length are the worst for its size, however many events there are. */
    @Test
    void aLongRunIsThinnedUnderFiveMegabytesAndItsSumsStayWhole() throws IOException {
        Random random = new Random(1);
        StringBuilder lines = new StringBuilder();
        int slots = 40_000;
        int[] ids = new int[slots];
        for (int id = 1; id <= 3 * slots; id++) {
            int slot = random.nextInt(slots);
            lines.append(ids[slot] == 0 ? "" : "{'op':'destroy','id':" + ids[slot] + "}\n");
            lines.append("{'op':'allocate','id':%d,'size':%d,'name':'%s'}\n"
                    .formatted(
                            id,
                            1 + random.nextInt(1 << 16),
                            Character.toString('a' + random.nextInt(26)).repeat(1 + random.nextInt(150))));
            ids[slot] = id;
        }
        Path trace = Runs.write(folder.resolve("t.jsonl"), lines.toString());
        Path page = folder.resolve("page.html");
        Cli.run("replay", trace, "--html", page).expect(0);
        assertThat(Files.size(page)).isLessThan(5_000_000);
        assertThat(ask(page, """
            const [run] = state.shown;
            return [liveAt(run, state.view.axis.pointOf(state.moment), false).reduce((sum, each) => sum + each.size, 0) === run.liveBytesAtPeak,
              run.histories[run.block][1].some((column) => /[1-9]/.test(column)), byId("history-hint").textContent.includes("Grey")];""")).containsOnly("true");
    }
}
