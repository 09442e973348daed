package io.heaptape.replay;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Allocation;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.Request;
import io.heaptape.cli.Main;
import io.heaptape.device.Block;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.replay.measure.Result;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Devices;
import io.heaptape.testing.Runs;
import java.io.File;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OwnAllocatorTest {
    private static final String WORK = """
            {'op':'select','size':8}
            {'op':'allocate','id':1,'size':8}
            {'op':'map','id':1}
            {'op':'flush','id':1}
            {'op':'unmap','id':1}
            {'op':'destroy','id':1}
            {'op':'release'}
            """;

    @TempDir
    Path folder;

    @Test
    void theExampleBuildsAndRunsFromTheClassPathOption() {
        String heaptape = Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
                .filter(entry -> !entry.endsWith("test-classes"))
                .collect(Collectors.joining(File.pathSeparator));
        Path classes = folder.resolve("my classes");
        assertThat(ToolProvider.getSystemJavaCompiler()
                        .run(
                                null,
                                null,
                                null,
                                "-cp",
                                heaptape,
                                "-d",
                                classes.toString(),
                                "src/example/java/example/allocator/BumpAllocator.java"))
                .isZero();
        String own = classes + File.pathSeparator + "src/example/resources";
        Path suite = Runs.write(
                folder.resolve("suite.toml"),
                "[[case]]\ntraces = ['"
                        + FilePaths.portable(Path.of("traces/zink-glmark2.tape").toAbsolutePath())
                        + "']\nallocators = ['bump:mib=8']\ndevices = ['mali-g52']");
        Cli.java(Path.of(""), "-cp", heaptape, Main.class.getName(), "approve", suite, "--classpath", own)
                .expect(0);
        assertThat(folder.resolve("zink-glmark2/bump_mib=8.mali-g52.approved.txt"))
                .content()
                .contains("type 0, 8388608 B");
        assertThat(Cli.run("verify", suite, "--classpath", own).expect(0).out()).endsWith("1 passed, 0 failed\n");
        assertThat(Cli.run("verify", suite).refusal()).contains("unknown allocator \"bump\"");
        assertThat(Cli.run("replay", "traces/vkcube.tape", "--classpath", own, "--allocator", "bump:gib=1")
                        .refusal())
                .endsWith("bump takes only the option mib");
    }

    /** Replays with one method of a sound allocator replaced. */
    private static Result with(String method, InvocationHandler instead) {
        return Runs.replay(
                WORK,
                device -> {
                    Allocator sound = Allocators.named("tlsf").create(device);
                    return (Allocator) Proxy.newProxyInstance(
                            Allocator.class.getClassLoader(),
                            new Class<?>[] {Allocator.class},
                            (proxy, called, args) -> called.getName().equals(method)
                                    ? instead.invoke(sound, called, args)
                                    : called.invoke(sound, args));
                },
                Devices.withGranularity(1));
    }

    @ParameterizedTest
    @CsvSource({"select,1", "allocate,2", "map,3", "flush,4", "unmap,5", "destroy,6", "release,7", "shutdown,7"})
    void whatAnAllocatorThrowsIsAFindingAtThatEvent(String method, long event) {
        for (Throwable thrown : List.of(new IllegalStateException("oops"), new StackOverflowError("oops"))) {
            Result result = with(method, (sound, called, args) -> {
                throw thrown;
            });
            assertThat(result.violations().kept())
                    .singleElement()
                    .asString()
                    .startsWith("event " + event + ": allocator-error: " + method)
                    .contains("oops");
        }
    }

    @Test
    void soIsNonsense() {
        record Nonsense(Request request, Block block, long offset, long size) implements Allocation {}
        assertThat(with("allocate", (sound, called, args) -> null)
                        .violations()
                        .kept()
                        .get(0)
                        .message())
                .endsWith("returned null");
        assertThat(with("map", (sound, called, args) -> null)
                        .violations()
                        .kept()
                        .get(0)
                        .message())
                .endsWith("returned null");
        assertThat(Runs.rules(with("map", (sound, called, args) -> ByteBuffer.allocate(8))
                        .violations()))
                .startsWith("unmapped-in-use");
        assertThat(Runs.rules(with("select", (sound, called, args) -> 99).violations()))
                .containsExactly("wrong-type");
        assertThat(with("allocate", (sound, called, args) -> new Nonsense(null, null, 0, 0))
                        .violations()
                        .kept()
                        .get(0)
                        .message())
                .endsWith("returned no block");
        assertThat(Runs.rules(with(
                                "allocate", (sound, called, args) -> new Nonsense(null, new Block(1, 1, -7, -1), 0, 8))
                        .violations()))
                .startsWith("freed-in-use");
        assertThat(Runs.rules(with(
                                "allocate",
                                (sound, called, args) -> new Nonsense(
                                        null, ((Allocation) called.invoke(sound, args)).block(), Long.MIN_VALUE, -1))
                        .violations()))
                .startsWith("too-small", "out-of-bounds");
    }
}
