package io.heaptape.replay.group;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Request;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.Kind;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GroupTest {
    private record Made(long id, String name, Request request, long born) implements Claim {}

    private static Claim made(String name, Request.Builder request) {
        return new Made(1, name, request.build(), 1);
    }

    private static List<String> names(Stream<Claim> claims) {
        return Group.of(claims.toList()).stream().map(Group::name).toList();
    }

    private static Request.Builder image(long usage, int format, int width) {
        return Request.builder(1)
                .kind(Kind.OPTIMAL_IMAGE)
                .usage(usage)
                .createInfo(new CreateInfo.Image(1, format, width, 1080, 1, 1, 1, 1, 0));
    }

    @ParameterizedTest
    @CsvSource({
        "rock_017.png|rock_018.png,rock_#.png",
        "rock_017.png|grass.png,*.png",
        "staging 412|staging 7,staging #",
        "shadow 2048,shadow 2048",
        "ui/a.ktx2|ui/b.ktx2|world/a.ktx2,ui/*.ktx2|world/a.ktx2",
        "gbuffer.depth|shadow.depth,gbuffer.depth|shadow.depth",
        "at 0x7fAB10|at 0xff,at #",
        "deadbeef|facade,deadbeef|facade",
        "id 3f2b8c1e-aaaa-4bcd-9e7f-0123456789ab|id 00c0ffee-1234-4321-abcd-ba9876543210,id #"
    })
    void numbersAndFileNamesAreFoldedAsFarAsTheyDiffer(String given, String expected) {
        assertThat(names(Stream.of(given.split("\\|", -1)).map(name -> made(name, Request.builder(1)))))
                .containsExactlyInAnyOrder(expected.split("\\|", -1));
    }

    @Test
    void aSiteComesBeforeATagAndATagBeforeAName() {
        assertThat(names(Stream.of(
                        made("a", Request.builder(4).site("load.cpp:10").tag("t")),
                        made("b", Request.builder(3).site("load.cpp:88")),
                        made("c", Request.builder(1).tag("t")),
                        made("d", Request.builder(1).tag("t")))))
                .containsExactly("load.cpp:10", "load.cpp:88", "t");
    }

    @Test
    void whatHasNoNameGoesByItsPurpose() {
        assertThat(Stream.of(
                                image(0x24, 126, 1920),
                                image(0x6, 137, 512),
                                image(0x4, 1000156003, 8),
                                Request.builder(1).usage(0x82),
                                Request.builder(1).usage(1))
                        .map(request -> Purpose.of(request.build())))
                .containsExactly(
                        "depth attachment 1920x1080 D32_SFLOAT",
                        "texture 512x1080 BC3_UNORM_BLOCK",
                        "texture 8x1080 format 1000156003",
                        "vertex buffer",
                        "staging buffer");
    }

    @Test
    void attachmentsThatFollowAWindowAreOneGroup() {
        List<Claim> all = IntStream.range(900, 1000)
                .mapToObj(width -> made("", image(0x20, 126, width)))
                .toList();
        assertThat(names(all.stream())).containsExactly("depth attachment of many sizes D32_SFLOAT");
        assertThat(Group.indexIn(Group.of(all)).applyAsInt(all.get(7))).isZero();
        assertThat(names(all.stream().limit(2))).hasSize(2);
    }
}
