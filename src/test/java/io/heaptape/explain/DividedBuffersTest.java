package io.heaptape.explain;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.internal.Fields;
import io.heaptape.replay.measure.DividedBuffers;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Needs;
import io.heaptape.testing.Runs;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Engines that bind one buffer over each block and divide it themselves, as DXVK does. */
class DividedBuffersTest {
    private static final String TEXTURE = "texture 16x16 R8G8B8A8_UNORM";

    @TempDir
    Path folder;

    private static String chunk(int id, int usage) {
        return """
            {'op':'block-allocate','block':%d,'type':0,'size':100000}
            {'op':'allocate','id':%1$d,'size':100000,'usage':%d,'block':%1$d,'offset':0,'type':0}
            """.formatted(id, usage);
    }

    private static String image(int id, int of, int offset) {
        return "{'op':'alias','id':%d,'of':%d,'offset':%d,'size':1000,'kind':'optimal-image','usage':4,'image':{'format':37,'width':16,'height':16}}\n"
                .formatted(id, of, offset);
    }

    private Path trace(String name, String lines) {
        return Runs.write(folder.resolve(name + ".jsonl"), lines + "{'op':'end','running':true}");
    }

    @Test
    void theImagesInsideAreShownAndTheRestIsUnseen() {
        Path trace = trace(
                "t",
                chunk(1, 0xf3) + chunk(2, 0xf3) + chunk(3, 0x80) + image(10, 1, 0) + image(11, 1, 500)
                        + image(12, 1, 1000) + "{'op':'name','id':12,'name':'sky'}\n" + image(13, 1, 2000)
                        + image(14, 1, 99_500));
        Fields json = Cli.run("explain", trace, "--json").json();
        assertThat(JsonLists.rows(json, "groups"))
                .containsExactly(
                        DividedBuffers.UNSEEN + " 2 197000",
                        "vertex buffer 1 100000",
                        TEXTURE + " 2 2000",
                        "sky 1 1000");
        assertThat(json.number("liveBytes")).isEqualTo(300_000);
    }

    @Test
    void anImageThatLeaksInsideGrowsAndShowsInADiff() {
        StringBuilder leaking = new StringBuilder(chunk(1, 0xf3));
        for (int i = 0; i < 40; i++) {
            leaking.append(image(10 + i, 1, 1000 * i)).append("{'op':'frame'}\n");
        }
        Path trace = trace("new", leaking.toString());
        assertThat(JsonLists.rows(Cli.run("explain", trace, "--json").json(), "growing"))
                .containsExactly(TEXTURE + " 40 40000");
        assertThat(Cli.run("diff", trace("old", chunk(1, 0xf3) + image(2, 1, 0)), trace)
                        .out())
                .containsPattern("1 to 40 +" + TEXTURE);
    }

    @Test
    void compareRanksOnlyWhatItCanSee() {
        Path hidden = trace("hidden", chunk(1, 0xf3) + image(2, 1, 0));
        assertThat(Cli.run("compare", hidden).expect(0).out())
                .contains("Cannot rank")
                .doesNotContain("1.00x", "Winner");
        Path mostlySeen = trace("seen", chunk(1, 0xf3) + image(9, 1, 0) + chunk(2, 0x80) + chunk(3, 0x80));
        assertThat(Cli.run("compare", hidden, mostlySeen).expect(0).out())
                .contains("Cannot rank allocators on " + hidden, "Winner")
                .doesNotContain("Cannot rank allocators on " + mostlySeen, "mean of");
    }

    @Test
    void direct3dOnDxvkHasItsTwentyTextures() {
        assertThat(JsonLists.rows(
                        Cli.run("explain", Needs.realInput("faults/answers/dxvk-d3d11.tape"), "--json")
                                .json(),
                        "groups"))
                .containsExactly(
                        "texture 1024x1024 R8G8B8A8_UNORM 20 112721920", DividedBuffers.UNSEEN + " 4 21495808");
    }
}
