package io.heaptape.record.agent;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.testing.Cli;
import io.heaptape.testing.Drivers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The runnable jar, alone in a folder outside the checkout. */
class RunnableJarIT {
    private static final String JARS = System.getProperty("heaptape.jars");

    @TempDir
    Path folder;

    private Cli run(int java, List<String> args) throws IOException {
        Path jar = Files.copy(
                Path.of(JARS + "-all.jar"), folder.resolve("heap tape.jar"), StandardCopyOption.REPLACE_EXISTING);
        List<String> command = new ArrayList<>(List.of(Engines.java(java), "-jar", jar.toString()));
        command.addAll(args);
        return Cli.process(folder, Drivers.environment("lavapipe"), command).expect(0);
    }

    @ParameterizedTest
    @ValueSource(ints = {17, 25})
    void comparesWithNoWarningFromJava(int java) throws IOException {
        Files.copy(Path.of("traces/vkcube.tape"), folder.resolve("cube.tape"));
        Cli run = run(
                java,
                List.of("compare cube.tape --allocator vma --allocator tlsf --device vulkan --html out.html"
                        .split(" ")));
        assertThat(run.out()).contains("Winner: tlsf");
        assertThat(run.err()).isEmpty();
        assertThat(folder.resolve("out.html")).content().contains("uPlot");
    }

    @Test
    void recordsWithTheAgentInsideIt() throws IOException {
        List<String> args = new ArrayList<>(List.of("record", "-o", "game.tape", "--"));
        args.addAll(Engines.plain("3.4.3", "example.engine.SampleEngine"));
        run(Runtime.version().feature(), args);
        assertThat(Cli.run("info", folder.resolve("game.tape"), "--json")
                        .expect(0)
                        .json()
                        .number("allocations"))
                .isPositive();
        assertThat(folder.toFile().list()).containsExactlyInAnyOrder("game.tape", "heap tape.jar");
    }

    private static List<String> entries(String suffix) throws IOException {
        try (ZipFile jar = new ZipFile(JARS + suffix)) {
            return jar.stream().map(ZipEntry::getName).toList();
        }
    }

    @Test
    void hasTheNativesOfEverySystem() throws IOException {
        List<String> entries = entries("-all.jar");
        for (String chip : List.of("x64", "arm64")) {
            assertThat(entries)
                    .contains(
                            "linux/" + chip + "/org/lwjgl/vma/liblwjgl_vma.so",
                            "windows/" + chip + "/org/lwjgl/vma/lwjgl_vma.dll",
                            "macos/" + chip + "/org/lwjgl/vma/liblwjgl_vma.dylib");
        }
    }

    @Test
    void theLibraryComesWithSourcesAndJavadocAndNoBenchmarks() throws IOException {
        assertThat(entries("-sources.jar")).contains("io/heaptape/record/Recorder.java");
        assertThat(entries("-javadoc.jar"))
                .contains("io/heaptape/record/Recorder.html")
                .noneMatch(name -> name.contains("/cli/"));
        assertThat(entries(".jar"))
                .contains("io/heaptape/record/Recorder.class")
                .noneMatch(name -> name.contains("bench"));
    }
}
