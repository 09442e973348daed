package io.heaptape.capture.live;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.internal.Fields;
import io.heaptape.internal.TextInput;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Native;
import io.heaptape.testing.Needs;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CallSitesTest {
    private static final Path SOURCE = Path.of("src/test/c/leak.cpp");

    private static Path program;

    @TempDir
    Path folder;

    @BeforeAll
    static void build(@TempDir Path shared) {
        Path headers = Path.of("target/test-libs/vma/usr/include");
        Needs.installed(Files.exists(headers), "VMA's C++ header");
        program = Native.build(
                "g++",
                SOURCE,
                shared.resolve("leak"),
                List.of("-g", "-O1", "-isystem", headers.toString(), "-lvulkan"));
    }

    private static String lineOf(String comment) {
        return "(leak.cpp:"
                + (TextInput.read(SOURCE)
                                .lines()
                                .takeWhile(line -> !line.endsWith("// " + comment))
                                .count()
                        + 1) + ")";
    }

    private String leak(String trace) {
        List<Fields> leaks = Cli.run("explain", folder.resolve(trace), "--json")
                .expect(0)
                .json()
                .objects("leaks");
        assertThat(leaks)
                .singleElement()
                .extracting(leak -> List.of(leak.number("count"), leak.number("bytes")))
                .isEqualTo(List.of(3L, 3L << 20));
        return leaks.get(0).text("name");
    }

    @Test
    void aProgramOnVmaIsShownTheLineThatLeaked() {
        new LayerRig(folder, program).record("$GAME", "--call-sites").expect(0);
        assertThat(leak("t.tape"))
                .isEqualTo("game::make_buffer" + lineOf("calls VMA") + " < game::load_level" + lineOf("leaks")
                        + " < main" + lineOf("loads"));
    }

    @Test
    void withNoDebugInformationFunctionsStillSkipVma() {
        new LayerRig(folder, program)
                .record("strip -g -o game $GAME; ./game", "--call-sites")
                .expect(0);
        assertThat(leak("t.tape")).matches("game::\\w+\\(game\\+0x\\w+\\) < .*").doesNotContainIgnoringCase("vma");
    }

    @Test
    void withNoSymbolsOffsetsStayAndNoNameIsGuessed() {
        assertThat(new LayerRig(folder, program)
                        .record("strip -o game $GAME; ./game", "--call-sites")
                        .expect(0)
                        .err())
                .containsOnlyOnce("game stay offsets: it has no symbols");
        assertThat(leak("t.tape")).matches("game\\+0x\\w+( < game\\+0x\\w+){2,}");
    }

    @Test
    void aFileThatIsReplacedBeforeItIsReadGivesNoWrongLine() {
        String script =
                "kill -STOP $PPID; cp $GAME game; ./game; strip -g -o next $GAME; mv next game; kill -CONT $PPID";
        assertThat(new LayerRig(folder, program)
                        .record(script, "--call-sites")
                        .expect(0)
                        .err())
                .contains("its file was replaced");
        assertThat(leak("t.tape")).startsWith("game+0x");
    }

    @Test
    void anImportOpensNoProgramThatItsFileNames() {
        LayerRig rig = new LayerRig(folder, program);
        rig.shell(rig.variables("t.raw") + " HEAPTAPE_LAYER_CALL_SITES=1 $GAME").expect(0);
        assertThat(leak("t.raw")).matches("leak\\+0x\\w+( < leak\\+0x\\w+){2,}");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        main | main
        game::Level::load(std::string const&, int) const | game::Level::load
        void game::fill<std::pair<int, int> >(int) [clone .isra.0] | game::fill
        (anonymous namespace)::upload(void*) | upload
        run()::{lambda(int)#1}::operator()(int) const | run::{lambda#1}::operator
        Mesh::operator<<(int) | Mesh::operator
        game::render::upload::h0123456789abcdef | game::render::upload
        <game::Mesh as core::clone::Clone>::clone | <game::Mesh as core::clone::Clone>::clone
        """)
    void aFunctionGoesByItsPlainName(String demangled, String plain) {
        assertThat(Addr2Line.plain(demangled)).isEqualTo(plain);
    }
}
