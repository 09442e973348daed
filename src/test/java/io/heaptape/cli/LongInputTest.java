package io.heaptape.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heaptape.allocator.Allocators;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Runs;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Text on which a pattern that backtracks would run for hours is read or refused like any other. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class LongInputTest {
    private static final int LONG = 2_000_000;

    @TempDir
    Path folder;

    private Path file(String name, String text) {
        return Runs.write(folder.resolve(name), text);
    }

    @Test
    void aSuitesPatterns() {
        file("a".repeat(60), "");
        for (String pattern : List.of("*".repeat(80) + "b", "*a".repeat(30) + "b", "a".repeat(LONG))) {
            assertThat(Cli.run("verify", file("suite.toml", "[[case]]\ntraces = ['" + pattern + "']"))
                            .refusal())
                    .contains("matches no file");
        }
    }

    @Test
    void aBudget() {
        assertThatThrownBy(() -> Allocators.named("tlsf:budget=1+" + " ".repeat(LONG) + "x"))
                .hasMessageContaining("is not a size");
    }

    @Test
    void aCapturesPathAndFlags() {
        Path capture = file(
                "capture.jsonl",
                "{'header':{'source-path':'" + "a".repeat(LONG) + "'}}\n"
                        + "{'index':1,'vkFunc':{'name':'vkCreateBuffer','args':{'pCreateInfo':{'size':1,'usage':'1"
                        + " ".repeat(LONG) + "x'},'pBuffer':2}}}");
        assertThat(Cli.run("info", capture).refusal()).contains("capture.jsonl:2", "is not a size");
    }

    @Test
    void vulkaninfo() {
        assertThat(Cli.run("devices", file("gpu.txt", "GPU0:\na =" + " ".repeat(LONG) + "x\u2028x"))
                        .refusal())
                .contains("has no memory types");
    }
}
