package io.heaptape.platforms;

import static org.assertj.core.api.Assertions.assertThat;

import example.engine.SampleEngine;
import io.heaptape.internal.Fields;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Native;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands on Windows' Java, whose code page under Wine is 1252. */
class WindowsCommandsCheck {
    private static final String GAME = "traces/supertuxkart-rx580.tape";

    @TempDir
    Path folder;

    private final Wine inProject = new Wine(Path.of(""));

    @Test
    void theGoldenFilesHold() {
        inProject.heaptape("verify").expect(0);
    }

    @Test
    void compareAndExplainGiveTheSameAsOnLinux() {
        for (String command : List.of("compare", "explain")) {
            assertThat(inProject.heaptape(command, GAME).expect(0).out().replace('\\', '/'))
                    .isEqualTo(Cli.run(command, GAME).out());
        }
    }

    @Test
    void anAllocatorInCRunsThroughTheHeader() {
        String source = Native.headerExample(folder).toString();
        Fields here = Cli.run(
                        "replay",
                        GAME,
                        "--json",
                        "--allocator",
                        Native.exec(Native.build("gcc", Path.of(source), folder.resolve("own"), List.of()), ""))
                .expect(0)
                .json();
        Fields there = inProject
                .heaptape(
                        "replay",
                        GAME,
                        "--json",
                        "--allocator",
                        "exec:" + Wine.path(Wine.build(source, folder.resolve("own.exe"))))
                .expect(0)
                .json();
        assertThat(there.number("peakReservedBytes")).isEqualTo(here.number("peakReservedBytes"));
    }

    @Test
    void theAgentRecordsInAFolderThatTheCodePageLacks() throws IOException {
        Path games = Files.createDirectories(folder.resolve("игры"));
        String classPath = Wine.path(Wine.JAR) + ";"
                + Wine.path(Path.of(SampleEngine.class
                        .getProtectionDomain()
                        .getCodeSource()
                        .getLocation()
                        .getPath()));
        new Wine(games)
                .heaptape("record", "-o", "t.tape", "--", Wine.JAVA, "-cp", classPath, SampleEngine.class.getName())
                .expect(0);
        Fields info =
                Cli.run("info", games.resolve("t.tape"), "--json").expect(0).json();
        assertThat(info.text("source")).isEqualTo("agent");
        assertThat(info.number("allocations")).isPositive();
    }

    @Test
    void aNameIsNeverTakenForAnotherFile() throws IOException {
        Wine wine = new Wine(folder);
        Files.copy(Path.of("traces/vkcube.tape"), folder.resolve("demo.tape"));
        assertThat(wine.heaptape("info", "игра.tape").refusal())
                .isEqualTo("heaptape: игра.tape: no such file or folder");
        assertThat(wine.heaptape("info", "dēmo.tape").refusal()).contains("dēmo.tape: no such file");
        assertThat(wine.heaptape("info", "nomatch*.tape").refusal())
                .isEqualTo(
                        "heaptape: nomatch*.tape: no such file or folder; * and ? match only the last name of a file that is there");
        assertThat(wine.heaptape("info", "a|b").refusal())
                .contains("is not a valid path")
                .doesNotContain("Exception");
        Files.copy(Path.of(GAME), folder.resolve("игра.tape"));
        assertThat(wine.heaptape("compare", "*.TAPE").expect(0).out())
                .contains("demo.tape: 5 allocations", "игра.tape: 829 allocations");
    }

    @Test
    void theConsoleShowsAnyName() throws IOException {
        Files.copy(Path.of("traces/vkcube.tape"), folder.resolve("игра.tape"));
        Wine wine = new Wine(folder);
        assertThat(wine.onConsole("sleep 4", Wine.heaptapeCommand("info", "игра.tape"))
                        .expect(0)
                        .out())
                .contains("игра.tape");
        assertThat(wine.onConsole("sleep 4", Wine.heaptapeCommand("info", "нет.tape"))
                        .expect(2)
                        .out())
                .contains("нет.tape");
    }

    @Test
    void thePackagesLauncherPassesArgumentsOn() throws IOException {
        Files.copy(
                Path.of("tools/launcher/heaptape.cmd"),
                Files.createDirectories(folder.resolve("my tools/bin")).resolve("heaptape.cmd"));
        Files.createSymbolicLink(
                Files.createDirectories(folder.resolve("my tools/lib")).resolve("heaptape.jar"), Wine.JAR);
        Files.createSymbolicLink(folder.resolve("my tools/runtime"), Wine.HOME.resolve("prefix/drive_c/java"));
        Files.copy(Path.of("traces/vkcube.tape"), folder.resolve("a b.tape"));
        Files.writeString(folder.resolve("try.cmd"), "\"my tools\\bin\\heaptape.cmd\" info \"a b.tape\"\r\n");
        assertThat(new Wine(folder)
                        .run(Wine.command("cmd", "/c", "try.cmd"))
                        .expect(0)
                        .out())
                .containsPattern("trace +a b.tape");
    }
}
