package io.heaptape.importer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Fields;
import io.heaptape.replay.run.TraceInfo;
import io.heaptape.testing.Cli;
import io.heaptape.testing.Needs;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.Outcome;
import io.heaptape.trace.Trace;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class OtherFormatsTest {
    private static String story(String text) {
        try (Trace trace = Runs.trace(text)) {
            return Runs.events(trace).stream()
                    .map(event -> event instanceof Event.Allocate made
                            ? made.request().name() + "=" + made.request().size()
                            : "-" + ((Event.Drop) event).id())
                    .collect(Collectors.joining(" "));
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "id,lower,upper,size\na,0,2,10\nb,2,4,2048\nc,1,3,30",
                "id,lower,end,size\na,0,1,10\nb,2,3,2048\nc,1,2,30",
                "\ufeffMy model, exported\r\n\r\n'Size'; ID ;Upper;LOWER;note\r\n10;a;2;0;'x;y'\r\n;;;;\r\n2KiB;b;4;2;\r\n0x1e;c;3;1;\r\n",
                "id\tlower\tupper\tsize\na\t0\t2\t10\nb\t2\t4\t2048\nc\t1\t3\t30"
            })
    void lifetimesFreeBeforeTheyAllocateHoweverTheyAreSaved(String csv) {
        assertThat(story(csv)).isEqualTo("a=10 c=30 -1 b=2048 -3 -2");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "a,5,5,1|:3: the buffer ends before it has lived",
                "a,0,1,0|:3: the size must be at least 1, not 0",
                "a,0,1|:3: \"size\" is missing",
                "a,0,1,1.000|:3: \"size\" is \"1.000\"; write it with no separators",
                "a,0,1,1,024|:3: the row has more values than the header has columns"
            })
    void aBadRowIsNamed(String row, String message) {
        assertThatThrownBy(() -> story("id,lower,upper,size\nok,0,1,1\n" + row)).hasMessageEndingWith(message);
    }

    @ParameterizedTest
    @CsvSource({
        "minimalloc-A,154,1048576",
        "minimalloc-C,203,1039360",
        "minimalloc-D,213,986112",
        "minimalloc-J,409,989184",
        "minimalloc-K,454,1048576",
        "mindspore-pangu,18692,5530099775",
        "pytorch-v100-training,13385,2532893696"
    })
    void realLifetimesGiveTheKnownFigures(String name, long buffers, long peak) {
        Fields info = Cli.run("info", Needs.realInput("lifetimes/" + name + ".csv"), "--json")
                .expect(0)
                .json();
        assertThat(List.of(info.number("allocations"), info.number("peakLiveBytes"), info.number("liveAtEnd")))
                .containsExactly(buffers, peak, 0L);
    }

    @ParameterizedTest
    @CsvSource({
        "vma3-sample-rx6600xt,132,73401500,69,201392128",
        "vma3-macrolibx-dump0,19,2668256,5,73007104",
        "vma2-sample-2019,4,8062124,2,67108864"
    })
    void realDumpsGiveTheKnownFigures(String name, long allocations, long live, long blocks, long reserved) {
        Fields run = Cli.run(
                        "replay", Needs.realInput("vma-dumps/" + name + ".json"), "--allocator", "recorded", "--json")
                .expect(0)
                .json();
        assertThat(Stream.of("allocations", "peakLiveBytes", "peakBlocks", "peakReservedBytes", "warningCount")
                        .map(run::number))
                .containsExactly(allocations, live, blocks, reserved, 0L);
    }

    @Test
    void aVma2DumpHasPoolsAndDedicatedAllocationsApart() {
        try (Trace trace = Runs.trace("""
                {'Total': {},
                 'Heap 0': {'Size': 100000, 'Flags': ['DEVICE_LOCAL'], 'Type 0': {'Flags': ['DEVICE_LOCAL', 'DEVICE_COHERENT']}},
                 'DedicatedAllocations': {'Type 0': [{'Type': 'IMAGE_OPTIMAL', 'Size': 500, 'UserData': 'sky'}]},
                 'Pools': {'7': {'MemoryTypeIndex': 0, 'Blocks': {'0': {'TotalBytes': 1000, 'Suballocations': [
                   {'Offset': 0, 'Type': 'FREE', 'Size': 64}, {'Offset': 64, 'Type': 'BUFFER', 'Size': 936}]}}}}}
                """)) {
            assertThat(trace.header().device().types()).containsExactly(new DeviceProfile.MemoryType(0, 0x41));
            assertThat(Runs.only(Event.Allocate.class, Runs.events(trace)))
                    .extracting(event -> event.request().name(), Event.Allocate::outcome)
                    .containsExactly(
                            tuple("", new Outcome.Placed(1, 64, 0, 936)),
                            tuple("sky", new Outcome.Placed(2, 0, 0, 500)));
        }
        assertThatThrownBy(() -> Runs.trace("{'Total': {}}")).hasMessageContaining("detailedMap");
        assertThatThrownBy(() -> Runs.trace("{'Heap 1': {}, 'Total': {}}")).hasMessageContaining("detailedMap");
    }

    @ParameterizedTest
    @CsvSource({
        "true,0x00000082,0x00000006",
        "false,VK_BUFFER_USAGE_TRANSFER_DST_BIT|VK_BUFFER_USAGE_VERTEX_BUFFER_BIT,VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT|VK_MEMORY_PROPERTY_HOST_COHERENT_BIT"
    })
    void gfxreconstruct1WritesAnArrayOrLinesWithFlagsAsText(boolean array, String usage, String flags) {
        String call = "{'index':1,'function':{'name':'%s','thread':7,'return':'VK_SUCCESS','args':{'device':3,%s}}}";
        List<String> objects = List.of(
                "{'header':{'source-path':'C:\\\\captures\\\\game_20240321T112609.gfxr','gfxrecon-version':'1.0.3-dev (dev)'}}",
                "{'index':1,'meta':{'name':'FillMemoryCommand','args':{'data':'[Binary } data]'}}}",
                call.formatted(
                        "vkGetPhysicalDeviceMemoryProperties",
                        "'physicalDevice':2,'pMemoryProperties':{'memoryTypeCount':1,'memoryTypes':[{'propertyFlags':'"
                                + flags
                                + "','heapIndex':0},{'propertyFlags':'0x00000000','heapIndex':0}],'memoryHeapCount':1,'memoryHeaps':[{'size':9000,'flags':'0x00000000'}]}"),
                call.formatted(
                        "vkAllocateMemory", "'pAllocateInfo':{'allocationSize':4096,'memoryTypeIndex':0},'pMemory':10"),
                call.formatted(
                        "vkCreateBuffer",
                        "'pCreateInfo':{'flags':'0x00000000','size':100,'usage':'" + usage + "'},'pBuffer':20"),
                call.formatted("vkBindBufferMemory", "'buffer':20,'memory':10,'memoryOffset':256"),
                call.formatted("vkFreeMemory", "'memory':0"));
        try (Trace trace = Runs.trace(
                array
                        ? "[\n" + String.join(",\n", objects).replace("{", "{\n  ") + "\n]"
                        : String.join("\n", objects))) {
            assertThat(List.of(trace.header().program(), trace.header().source()))
                    .containsExactly("game", "gfxreconstruct 1.0.3");
            assertThat(trace.header().device().types()).containsExactly(new DeviceProfile.MemoryType(0, 6));
            assertThat(Runs.only(Event.Allocate.class, Runs.events(trace)))
                    .extracting(event -> event.request().usage(), Event.Allocate::outcome)
                    .containsExactly(tuple(0x82L, new Outcome.Placed(1, 256, 0, 100)));
            assertThat(TraceInfo.of(trace).threads()).isEqualTo(1);
        }
    }

    @Test
    void aSpreadsheetsTotalIsNoBuffer() {
        assertThatThrownBy(() -> story("id,lower,upper,size\na,0,1,10\nb,1,2,20\nTotal,1,3,30"))
                .hasMessageContaining(":4: the row is the sum");
    }
}
