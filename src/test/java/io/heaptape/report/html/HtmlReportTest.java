package io.heaptape.report.html;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.testing.Cli;
import io.heaptape.testing.Runs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HtmlReportTest {
    private static final String NAME = "</script><img src=x onerror=document.title=1><!--";

    @TempDir
    Path folder;

    private Path page() {
        return folder.resolve("report.html");
    }

    private List<String> ask(String expression) throws IOException {
        return Browser.ask(page(), expression);
    }

    private Path trace() {
        return Runs.write(folder.resolve("trace.jsonl"), """
                {'op':'allocate','id':1,'size':400,'name':'%s'}
                {'op':'allocate','id':2,'size':200,'name':'sky'}
                {'op':'allocate','id':3,'size':400}
                {'op':'mark','name':'%s'}
                {'op':'destroy','id':3}
                {'op':'destroy','id':1}
                {'op':'allocate','id':4,'size':600,'name':'late'}
                """.formatted(NAME, NAME));
    }

    @Test
    void theMapAnswersToHoverAndSearchAndNamesStayText() throws IOException {
        Cli.run("compare", trace(), "--allocator", "tlsf:block=1000", "--allocator", "passthrough", "--html", page())
                .expect(0);
        assertThat(ask("""
                (() => {
                  choose(3);
                  const maps = document.querySelectorAll("canvas.map");
                  const box = maps[0].getBoundingClientRect();
                  maps[0].dispatchEvent(new MouseEvent("mousemove", {clientX: box.left + 5, clientY: box.top + 20}));
                  const tip = byId("tip").textContent;
                  byId("search").value = "SKY";
                  byId("search").oninput();
                  return [tip, ...[...document.querySelectorAll(".status")].map((each) => each.textContent).sort(),
                    document.images.length, document.title, document.querySelectorAll("#timeline canvas").length];
                })()"""))
                .containsExactly(
                        "#1 " + NAME,
                        "buffer, 400 B at offset 0",
                        "from event 1 to 6",
                        "1 block of 1000 B after event 3; 1 found",
                        "3 blocks of 1000 B after event 3; 1 found",
                        "0",
                        "Heaptape report",
                        "1");
    }

    @Test
    void aFailureOpensAtItsMomentAndSaysWhy() throws IOException {
        Cli.run("replay", trace(), "--allocator", "tlsf:block=1000,max-blocks=1", "--html", page())
                .expect(1);
        List<String> shown = ask("[byId('moment').value, byId('sides').textContent]");
        assertThat(shown.get(0)).isEqualTo("7");
        assertThat(shown.get(1)).containsIgnoringCase("fragmented").containsSubsequence("Leaks (2)", "late", "sky");
    }

    @Test
    void aFailedGoldenCaseHasApprovedBesideReceived() throws IOException {
        Path trace = trace();
        Path suite = Runs.write(folder.resolve("suite.toml"), "[[case]]\ntraces = ['trace.jsonl']\n");
        Cli.run("approve", suite).expect(0);
        Files.writeString(trace, Files.readString(trace).replace(":200", ":300"));
        Cli.run("verify", suite, "--html", page()).expect(1);
        assertThat(ask("[...document.querySelectorAll('.case h3, .changed')].map((each) => each.textContent)"))
                .startsWith("Approved, at the peak", "Received, at the peak")
                .anySatisfy(row -> assertThat(row).containsSubsequence("\"sky\"", "200 B", "\"sky\"", "300 B"));
    }

    @Test
    void thinningKeepsAPeakThatLastsOneEvent() throws IOException {
        Path trace = Runs.write(
                folder.resolve("long.jsonl"),
                IntStream.rangeClosed(1, 60_000)
                        .mapToObj(id -> "{'op':'allocate','id':%d,'size':%d}\n{'op':'destroy','id':%d}"
                                .formatted(id, id == 31_337 ? 9_000_000 : 64, id))
                        .collect(Collectors.joining("\n")));
        Cli.run("replay", trace, "--allocator", "passthrough", "--html", page()).expect(0);
        assertThat(ask("""
                [report.runs[0].timeline.events.length < 10000, ...report.runs[0].timeline.series.slice(0, 2).map((each) => Math.max(...each)),
                  document.querySelector(".status").textContent.split(";")[0]]""")).containsExactly("true", "9000000", "9000000", "1 block of 8.6 MiB after event 62673");
    }

    @Test
    void thePlotJoinsTheUndominatedRuns() throws IOException {
        Cli.run(
                        "compare",
                        "traces/supertuxkart-lighthouse.tape",
                        "--allocator",
                        "vma",
                        "--allocator",
                        "passthrough",
                        "--allocator",
                        "buddy:block=1GiB",
                        "--allocator",
                        "first-fit:block=512MiB",
                        "--html",
                        page())
                .expect(0);
        assertThat(
                        ask(
                                "[document.querySelectorAll('.plot circle').length, document.querySelector('.plot polyline').points.length]"))
                .containsExactly("4", "3");
    }

    @Test
    void tunePlotsItsTrialsAndVmas() throws IOException {
        assertThat(Cli.run(
                                "tune",
                                "traces/vkcube.tape",
                                "--trials",
                                1,
                                "-o",
                                folder.resolve("out.toml"),
                                "--html",
                                page())
                        .expect(0)
                        .out())
                .contains("VMA at its best, vma block=1MiB: ");
        assertThat(ask("[...document.querySelectorAll('.plot text')].map((text) => text.textContent)"))
                .contains("our best", "VMA's best");
    }

    @Test
    void aGroupHighlightsItsAllocationsAndTheLargestAreListedOnce() throws IOException {
        Cli.run("compare", "traces/sample-engine.tape", "--html", page()).expect(0);
        assertThat(ask("""
            (() => {
              const first = document.querySelector("#listed button");
              const count = first.parentNode.nextSibling.textContent;
              const bands = byId("key").querySelectorAll("button").length;
              first.click();
              return [first.textContent, document.querySelector(".status").textContent.endsWith(`; ${count} found`),
                document.body.innerText.split("Largest allocations").length - 1, document.querySelectorAll("#stack canvas").length, bands];
            })()""")).containsExactly("texture #", "true", "1", "1", "5");
    }

    @Test
    void aDifferenceKeepsNamesAsText() throws IOException {
        Cli.run("diff", Runs.write(folder.resolve("none.jsonl"), "{'op':'frame'}"), trace(), "--html", page())
                .expect(0);
        assertThat(
                        ask(
                                "[document.images.length, ...[...document.querySelectorAll('#changes td:first-child')].map((cell) => cell.textContent)]"))
                .containsExactly("0", NAME, "buffer", "sky");
    }
}
