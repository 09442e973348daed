package io.heaptape.platforms;

import static org.assertj.core.api.Assertions.assertThat;

import example.engine.SampleEngine;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Drivers;
import io.heaptape.testing.Native;
import io.heaptape.testing.Runs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What {@code tools/package} has made, unpacked elsewhere, with neither Java nor a compiler to be found. */
class PackageCheck {
    private static final String GAME =
            Path.of("traces/supertuxkart-rx580.tape").toAbsolutePath().toString();

    private static Path launcher;
    private static Map<String, String> bare;

    @TempDir
    Path folder;

    @BeforeAll
    static void unpack(@TempDir Path shared) throws IOException {
        Path place = Files.createDirectory(shared.resolve("my tools"));
        Cli.process(
                        Path.of(""),
                        Map.of(),
                        List.of("sh", "-c", "tar -xzf target/dist/heaptape-linux-*.tar.gz -C \"$0\"", place.toString()))
                .expect(0);
        Path bin = Files.createDirectory(shared.resolve("bin"));
        for (String tool : "bash dirname realpath mkdir uname touch mv sh vkcube".split(" ", -1)) {
            Files.createSymbolicLink(bin.resolve(tool), Path.of("/usr/bin", tool));
        }
        launcher = Files.createSymbolicLink(bin.resolve("heaptape"), place.resolve("heaptape/bin/heaptape"));
        bare = Map.of("PATH", bin.toString(), "HOME", shared.toString(), "CC", "no-such-compiler");
    }

    private Cli heaptape(Object... arguments) {
        List<String> command =
                new ArrayList<>(Wine.withDisplay("exec env -i DISPLAY=$DISPLAY XAUTHORITY=$XAUTHORITY \"$0\" \"$@\""));
        Stream.of(bare, Drivers.environment("lavapipe"))
                .forEach(variables -> variables.forEach((name, value) -> command.add(name + "=" + value)));
        command.removeIf(word -> word.startsWith("VK_") && List.of(arguments).contains("radv:vangogh"));
        Stream.concat(Stream.of(launcher), Stream.of(arguments)).forEach(word -> command.add(word.toString()));
        return Cli.process(folder, Map.of(), command);
    }

    @Test
    void itRecordsVkcubeAndExplainsIt() {
        heaptape("record", "-o", "cube.tape", "--", "vkcube", "--c", 20).expect(0);
        assertThat(heaptape("explain", "cube.tape", "--html", "cube.html")
                        .expect(0)
                        .out())
                .contains("depth attachment", "No buffer, image or block leaks");
        assertThat(folder.resolve("cube.html")).content().contains("d3-hierarchy");
    }

    @Test
    void itHasAGpusDriver() {
        heaptape("record", "--device", "radv:vangogh", "-o", "deck.tape", "--", "vkcube", "--c", 20)
                .expect(0);
        assertThat(heaptape("replay", GAME, "--device", "radv:vangogh")
                        .expect(0)
                        .out())
                .contains("got the driver's requirements");
    }

    @Test
    void itRunsAnAllocatorInCAndTheAgent() {
        Path own = Native.build("gcc", Native.headerExample(folder), folder.resolve("own"), List.of());
        assertThat(heaptape("replay", GAME, "--allocator", Native.exec(own, ""))
                        .expect(0)
                        .out())
                .contains("No violations");
        heaptape(Stream.concat(
                                Stream.of("record", "-o", "t.tape", "--"),
                                Cli.javaCommand(SampleEngine.class.getName()).stream())
                        .toArray())
                .expect(0);
        assertThat(heaptape("info", "t.tape").out()).containsPattern("source +agent");
    }

    @Test
    void everyOtherCommandWorks() {
        Runs.write(folder.resolve("suite.toml"), "[[case]]\ntraces = ['mix.tape']\n");
        Runs.write(folder.resolve("lives.csv"), "id,lower,upper,size\n1,0,2,64\n");
        for (String command : List.of(
                "info lives.csv",
                "generate adversarial --events 2000 -o mix.tape",
                "dump mix.tape",
                "import mix.tape -o copy.tape",
                "diff mix.tape copy.tape",
                "compare mix.tape --allocator vma --allocator tlsf --csv",
                "tune " + GAME + " --trials 3 -o tuned.toml",
                "approve suite.toml",
                "verify suite.toml",
                "stress --allocator tlsf --seeds 2 -o bug.jsonl",
                "allocators",
                "devices",
                "header",
                "completion",
                "layer -o game.raw")) {
            heaptape((Object[]) command.split(" ", -1)).expect(0);
        }
    }

    @ParameterizedTest
    @CsvSource({"linux-x64,X86-64,64", "linux-x86,Intel 80386,32", "linux-arm64,AArch64,64"})
    void aLinuxLayerNeedsNoNewerGlibcThanDebian11Has(String platform, String machine, String bits) {
        heaptape("layer", "--export", "layer", "--platform", platform).expect(0);
        String described = Cli.process(folder, Map.of(), List.of("readelf", "-hV", "layer/libheaptape_layer.so"))
                .expect(0)
                .out();
        assertThat(described).contains(machine);
        assertThat(Pattern.compile("GLIBC_2\\.(\\d+)")
                        .matcher(described)
                        .results()
                        .map(version -> Integer.parseInt(version.group(1))))
                .isNotEmpty()
                .allMatch(minor -> minor <= 31);
        assertThat(folder.resolve("layer/heaptape.json")).content().contains("\"library_arch\": \"" + bits + "\"");
    }

    @ParameterizedTest
    @CsvSource({"windows-x64,pei-x86-64", "windows-x86,pei-i386"})
    void aWindowsLayerExportsItsEntryByItsPlainNameAndNeedsOnlyTheSystem(String platform, String format) {
        heaptape("layer", "--export", "layer", "--platform", platform).expect(0);
        String described = Cli.process(
                        folder, Map.of(), List.of("x86_64-w64-mingw32-objdump", "-p", "layer/heaptape_layer.dll"))
                .expect(0)
                .out();
        assertThat(described).contains(format, "] vkNegotiateLoaderLayerInterfaceVersion\n");
        assertThat(described.lines().filter(line -> line.contains("DLL Name")).map(String::strip))
                .containsExactly("DLL Name: KERNEL32.dll", "DLL Name: msvcrt.dll");
    }
}
