package io.heaptape.explain;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.internal.Fields;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Needs;
import io.heaptape.testing.Runs;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class GrowthTest {
    @TempDir
    Path folder;

    private final Random random = new Random(1);
    private final StringBuilder lines = new StringBuilder();
    private final Map<Integer, List<Integer>> due = new HashMap<>();
    private int ids;
    private int frame;

    private int buffer(String name, long size) {
        lines.append("{'op':'allocate','id':%d,'size':%d,'name':'%s'}\n".formatted(++ids, size, name));
        return ids;
    }

    private int texture(int side) {
        lines.append(
                "{'op':'allocate','id':%d,'size':%d,'kind':'optimal-image','usage':4,'image':{'format':37,'width':%d,'height':%d}}\n"
                        .formatted(++ids, 4 * side * side, side, side));
        return ids;
    }

    private int anyTexture() {
        return texture(16 * (1 + random.nextInt(40)));
    }

    private void destroy(int id) {
        lines.append("{'op':'destroy','id':%d}\n".formatted(id));
    }

    private void lives(int id, int frames) {
        due.computeIfAbsent(frame + frames, unused -> new ArrayList<>()).add(id);
    }

    private void frames(int count) {
        for (int i = 0; i < count; i++) {
            due.getOrDefault(++frame, List.of()).forEach(this::destroy);
            lines.append("{'op':'frame'}\n");
        }
    }

    private Path trace() {
        return Runs.write(folder.resolve("t.jsonl"), lines + "{'op':'end','running':true}");
    }

    private static List<String> names(Fields answer, String key) {
        return answer.objects(key).stream().map(group -> group.text("name")).toList();
    }

    private Fields explain(Object... options) {
        return Cli.run(Stream.concat(Stream.of("explain", trace(), "--json"), Stream.of(options))
                        .toArray())
                .json();
    }

    @Test
    void aLeakShowsThroughAPauseAtTheEndAndWhereAllocationsFail() {
        for (int i = 0; i < 100; i++) {
            buffer("decal", 1 << 28);
            frames(1);
        }
        frames(15);
        Fields answer = explain("--device", "gtx1060");
        assertThat(answer.number("failedAllocations")).isPositive();
        assertThat(answer.objects("growing"))
                .extracting(each -> List.of(each.text("name"), each.number("count"), each.number("bytesPerFrame")))
                .containsExactly(List.of("decal", 100L, 1L << 28));
    }

    @ParameterizedTest
    @CsvSource({"0,", "3,texture 2048x2048 R8G8B8A8_UNORM"})
    void whatEachLevelLeavesBehindIsNamedByItsSize(int lost, String name) {
        for (int level = 0; level < 6; level++) {
            for (int i = 0; i < 8; i++) {
                lives(anyTexture(), level < 5 ? 50 : 500);
            }
            for (int i = 0; i < lost; i++) {
                texture(2048);
            }
            frames(level < 5 ? 55 : 40);
        }
        Fields answer = explain();
        assertThat(names(answer, "growing")).isEqualTo(Stream.ofNullable(name).toList());
        assertThat(names(answer, "kept")).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"0,", "0.05,texture of many sizes"})
    void unnamedTexturesThatStreamAreJudgedTogether(double lost, String name) {
        for (int i = 0; i < 2000; i++) {
            int id = anyTexture();
            if (random.nextDouble() >= lost) {
                lives(id, 1 + random.nextInt(200));
            }
            frames(1);
        }
        assertThat(names(explain(), "growing"))
                .isEqualTo(Stream.ofNullable(name).toList());
    }

    @Test
    void aCacheThatFillsAndAPileAreKeptAndNotPassedOver() {
        Set<Integer> cached = new HashSet<>();
        for (int i = 0; i < 1500; i++) {
            if (cached.add(random.nextInt(400))) {
                buffer("glyphs", 4096);
            }
            if (i >= 700 && i < 730) {
                buffer("target", 1 << 20);
            }
            frames(1);
        }
        assertThat(names(explain(), "growing")).isEmpty();
        assertThat(names(explain(), "kept")).containsExactly("target", "glyphs");
        assertThat(Cli.run("explain", trace()).out())
                .contains("Kept, ", "levelling off")
                .doesNotContain("keeps growing");
    }

    @ParameterizedTest
    @CsvSource({"0,", "0.2,buffer of many names"})
    void whatLeaksUnderNamesOfItsOwnIsJudgedByItsPurpose(double lost, String name) {
        for (int i = 0; i < 1000; i++) {
            int id = buffer(Character.toString(0x4e00 + i), 4096);
            if (random.nextDouble() >= lost) {
                lives(id, 1 + random.nextInt(50));
            }
            frames(1);
        }
        assertThat(names(explain(), "growing"))
                .isEqualTo(Stream.ofNullable(name).toList());
        assertThat(names(explain(), "kept")).isEmpty();
    }

    @Test
    void aHashAfterAnUnderscoreIsANumber() {
        for (int i = 0; i < 50; i++) {
            buffer("ent_%08x_vb".formatted(random.nextInt() << 4), 4096);
            frames(1);
        }
        assertThat(names(explain(), "groups")).containsExactly("ent_#_vb");
    }

    @ParameterizedTest
    @CsvSource({"true,", "false,device memory with nothing in it"})
    void blocksGrowIfTheirImagesAreDestroyedAndTheyAreNotFreed(boolean freed, String name) {
        for (int i = 1; i <= 50; i++) {
            lines.append("{'op':'block-allocate','block':%d,'type':0,'size':4096}\n".formatted(i));
            lines.append("{'op':'allocate','id':%d,'size':4096,'block':%1$d,'offset':0,'type':0}\n".formatted(i));
            frames(1);
            destroy(i);
            lines.append(freed ? "{'op':'block-free','block':%d}\n".formatted(i) : "");
        }
        assertThat(names(explain(), "growing"))
                .isEqualTo(Stream.ofNullable(name).toList());
    }

    /** Each frame's buffer takes a quarter of a block. A sound allocator uses that range again. */
    @ParameterizedTest
    @CsvSource({"true,0", "false,8192"})
    void blocksThatAreEmptyAndPassedOverAreALeakThatNoAdviceTakesCreditFor(boolean sound, long stranded) {
        for (int i = 0; i < 12; i++) {
            int block = 1 + (sound ? 0 : i / 4);
            if (i == 0 || (!sound && i % 4 == 0)) {
                lines.append("{'op':'block-allocate','block':%d,'type':0,'size':4096}\n".formatted(block));
            }
            lines.append("{'op':'allocate','id':%d,'size':1024,'block':%d,'offset':%d,'type':0}\n"
                    .formatted(++ids, block, i % 4 * 1024));
            lives(ids, 2);
            frames(1);
        }
        assertThat(Cli.run("explain", trace(), "--allocator", "tlsf").out())
                .contains("show only with its own placements");
        assertThat(explain().number("strandedBytes")).isEqualTo(stranded);
        String text = Cli.run("explain", trace()).out();
        assertThat(text.contains("vmaDestroyBuffer") && text.contains("Mend the leak of blocks first"))
                .isEqualTo(!sound);
    }

    @ParameterizedTest
    @CsvSource({"100,Still growing", "30,It is still rising"})
    void aLeakThatBeginsLateIsNeverSaidToLevelOff(int last, String said) {
        frames(400 - last);
        for (int i = 0; i < last; i++) {
            buffer("decal", 4096);
            frames(1);
        }
        assertThat(Cli.run("explain", trace()).out()).contains(said).doesNotContain("levelling off");
    }

    @Test
    void anAttachmentThatFollowsAWideningWindowIsNotGrowing() {
        for (int width = 100; width < 200; width++) {
            lines.append(
                    "{'op':'allocate','id':%d,'size':%d,'kind':'optimal-image','usage':32,'image':{'format':126,'width':%d}}\n"
                            .formatted(++ids, 4 * width, width));
            lives(ids, width < 199 ? 3 : 9);
            frames(2);
        }
        assertThat(names(explain(), "growing")).isEmpty();
    }

    @Test
    void aBufferThatIsRegrownGrows() {
        long size = 4096;
        int held = buffer("meshes", size);
        for (long needed = 0; needed < 1000 * 1024; needed += 1024) {
            if (needed > size) {
                size += size / 2;
                buffer("meshes", size);
                destroy(held);
                held = ids;
            }
            frames(1);
        }
        assertThat(names(explain(), "growing")).containsExactly("meshes");
    }

    @ParameterizedTest
    @CsvSource({"0,5,4,200", "200,3,1,0", "3,1,1,0"})
    void aQueueGrowsOnlyIfItFallsBehind(int loaded, int period, int freed, long rate) {
        Deque<Integer> queue = new ArrayDeque<>();
        while (queue.size() < loaded) {
            queue.add(buffer("tile", 1000));
        }
        for (int i = 0; i < 480; i++) {
            if (loaded == 0 || i % period == 0) {
                queue.add(buffer("tile", 1000));
            }
            if (i % period < freed) {
                destroy(queue.remove());
            }
            frames(1);
        }
        assertThat(explain().objects("growing"))
                .extracting(each -> each.number("bytesPerFrame"))
                .as("a rate from 48 samples")
                .hasSize(rate == 0 ? 0 : 1)
                .allMatch(found -> Math.abs(found - rate) <= rate / 20);
        assertThat(loaded > 3 || explain().objects("kept").isEmpty()).isTrue();
    }

    @Test
    void withNoFramesWorkIsTheClockAndLoadingAloneIsNotJudged() {
        for (int i = 0; i < 100; i++) {
            buffer("weights", 4096);
        }
        assertThat(Cli.run("explain", trace()).out()).contains("too few frames, or else destroys");
        for (int job = 0; job < 100; job++) {
            int scratch = buffer("scratch", 4096);
            buffer("result", 256);
            destroy(scratch);
        }
        assertThat(names(explain(), "growing")).containsExactly("result");
    }

    @Test
    void withNeitherFramesNorDestroysWhatComesLateIsKept() {
        for (int i = 0; i < 5; i++) {
            lines.append("{'op':'allocate','id':%d,'size':100,'name':'level','micros':%d}\n"
                    .formatted(i + 1, 9000 + 100 * i));
        }
        assertThat(JsonLists.rows(explain(), "kept")).containsExactly("level 4 400");
        assertThat(names(explain(), "growing")).isEmpty();
    }

    @Test
    void twoFramesAreTooFewToSayWhatComesAndGoes() {
        lives(buffer("scratch", 4096), 1);
        frames(2);
        assertThat(Cli.run("explain", trace()).out())
                .contains("too few frames to say")
                .doesNotContain("frame after frame");
    }

    static List<GrowthFamilies.Family> families() {
        return GrowthFamilies.ALL;
    }

    @ParameterizedTest
    @MethodSource("families")
    void aFamilyOfProgramsIsJudgedRightNineTimesInTen(GrowthFamilies.Family family) {
        assertThat(LongStream.range(0, 10).filter(family::isJudgedRight).count())
                .isGreaterThanOrEqualTo(9);
    }

    static Stream<Path> captures() {
        return Stream.of("*.tape", "short/*.tape")
                .flatMap(pattern -> FilePaths.matching(Path.of("traces"), pattern, "").stream());
    }

    @ParameterizedTest
    @MethodSource("captures")
    void noRealCaptureGetsAFalseAlarm(Path capture) {
        Fields answer = Cli.run("explain", capture, "--json").json();
        assertThat(names(answer, "growing")).isEmpty();
        assertThat(answer.number("strandedBytes")).isZero();
    }

    @ParameterizedTest
    @CsvSource({
        "missed-after-short-pause.jsonl,decal",
        "missed-five-level-loads.jsonl,lightmap",
        "missed-growing-slabs.jsonl.gz,general mesh slab #",
        "missed-no-frames.jsonl,storage buffer",
        "missed-unnamed-streaming.jsonl.gz,texture of many sizes",
        "missed-with-loading-screen.jsonl,storage buffer",
        "missed-window-drag.jsonl.gz,",
        "false-alarm-filling-cache.jsonl.gz,"
    })
    void whatPeopleReportedIsGrowingOrElseKept(String file, String growing) {
        Fields answer = Cli.run("explain", Needs.realInput("faults/answers/growth-" + file), "--json")
                .json();
        assertThat(names(answer, "growing"))
                .isEqualTo(Stream.ofNullable(growing).toList());
        assertThat(names(answer, "kept").isEmpty()).isEqualTo(growing != null);
    }
}
