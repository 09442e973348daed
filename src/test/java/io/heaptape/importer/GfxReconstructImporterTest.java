package io.heaptape.importer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.heaptape.allocator.Request;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.DeviceException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.device.MemoryFlags;
import io.heaptape.device.Profiles;
import io.heaptape.internal.Words;
import io.heaptape.record.raw.Gaps;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.run.Run;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import io.heaptape.trace.Trace;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GfxReconstructImporterTest {
    private static final String SOFTWARE = "{'propertyFlags':15,'heapIndex':0}";
    private static final String DISCRETE =
            "{'propertyFlags':1,'heapIndex':0},{'propertyFlags':6,'heapIndex':0},{'propertyFlags':10,'heapIndex':0}";

    private final StringBuilder capture =
            new StringBuilder("{'header':{'source-path':'/home/x/game.gfxr','gfxrecon-version':'0.9.18-x'}}\n");

    private void call(String name, String args) {
        call(name, "VK_SUCCESS", args);
    }

    private void call(String name, String result, String args) {
        capture.append("{'index':1,'vkFunc':{'name':'" + name + "','return':'" + result + "','args':{'device':3," + args
                + "}}}\n");
    }

    private void start(String types, int type) {
        call(
                "vkGetPhysicalDeviceProperties",
                "'physicalDevice':2,'pProperties':{'deviceName':'gpu','limits':"
                        + "{'bufferImageGranularity':64,'nonCoherentAtomSize':64,'maxMemoryAllocationCount':4096}}");
        call(
                "vkGetPhysicalDeviceMemoryProperties2",
                "'physicalDevice':2,'pMemoryProperties':{'memoryProperties':{'memoryTypes':[" + types
                        + "],'memoryHeaps':[{'size':1000000,'flags':1}]}}");
        call("vkCreateDevice", "'physicalDevice':2,'pDevice':3");
        call("vkAllocateMemory", "'pAllocateInfo':{'allocationSize':4096,'memoryTypeIndex':" + type + "},'pMemory':10");
    }

    private void buffer(int handle, int usage, long offset, long size) {
        call("vkCreateBuffer", "'pCreateInfo':{'size':" + size + ",'usage':" + usage + "},'pBuffer':" + handle);
        call(
                "vkGetBufferMemoryRequirements",
                "'buffer':" + handle + ",'pMemoryRequirements':{'size':" + size
                        + ",'alignment':64,'memoryTypeBits':7}");
        call(
                "vkBindBufferMemory2KHR",
                "'pBindInfos':[{'buffer':" + handle + ",'memory':10,'memoryOffset':" + offset + "}]");
    }

    private void map() {
        call("vkMapMemory", "'memory':10,'offset':0,'size':18446744073709551615");
    }

    private List<Event> events() {
        try (Trace trace = Runs.trace(capture.toString())) {
            assertThat(trace.header().program()).isEqualTo("game");
            assertThat(new Run(trace, AllocatorChoice.RECORDED, DeviceChoice.RECORDED)
                            .run()
                            .violations()
                            .kept())
                    .isEmpty();
            return Runs.events(trace);
        }
    }

    private String ops() {
        return events().stream().map(event -> Words.of(event.op())).collect(Collectors.joining(" "));
    }

    @ParameterizedTest
    @CsvSource({
        // device, type, usage, mapped after it was bound, then the required, preferred and unwanted flags
        "software,0,1,true,6,0,1",
        "software,0,2,true,6,8,1",
        "software,0,16,true,6,1,0",
        "software,0,130,true,0,1,0",
        "software,0,1,false,0,1,0",
        "discrete,0,16,false,0,1,0",
        "discrete,1,130,true,6,0,1",
        "discrete,2,1,true,2,8,1",
        "discrete,1,130,false,0,0,1"
    })
    void infersIntent(String device, int type, int usage, boolean mapped, int required, int preferred, int unwanted) {
        start(device.equals("software") ? SOFTWARE : DISCRETE, type);
        buffer(20, usage, 0, 100);
        if (mapped) {
            map();
        }
        Request request = Runs.only(Event.Allocate.class, events()).get(0).request();
        assertThat(List.of(request.required(), request.preferred(), request.unwanted()))
                .containsExactly(required, preferred, unwanted);
        assertThat(request.inferred()).isTrue();
    }

    @Test
    void aResourceInsideAnotherIsAnAliasEvenAfterThatIsDestroyed() {
        start(SOFTWARE, 0);
        buffer(20, 128, 1024, 1024);
        buffer(21, 128, 1088, 128);
        call("vkDestroyBuffer", "'buffer':20");
        buffer(22, 128, 1152, 64);
        call("vkDestroyBuffer", "'buffer':21");
        call("vkDestroyBuffer", "'buffer':22");
        buffer(23, 128, 1024, 64);
        assertThat(ops()).isEqualTo("block-allocate allocate alias destroy alias destroy destroy allocate");
        assertThat(Runs.only(Event.Alias.class, events()))
                .extracting(Event.Alias::of, Event.Alias::offset)
                .containsExactly(tuple(1L, 64L), tuple(2L, 64L));
    }

    @Test
    void memoryThatIsFreedFirstEndsItsResources() {
        start(SOFTWARE, 0);
        buffer(20, 128, 0, 64);
        call("vkFreeMemory", "'memory':10");
        call("vkFreeMemory", "'memory':'VK_NULL_HANDLE'");
        call("vkDestroyBuffer", "'buffer':20");
        call("vkDestroyBuffer", "'buffer':'VK_NULL_HANDLE'");
        assertThat(ops()).isEqualTo("block-allocate allocate destroy block-free");
    }

    @Test
    void aBlocksMapsAndFlushesReachItsAllocations() {
        start(DISCRETE, 2);
        buffer(20, 1, 0, 100);
        for (int i = 0; i < 2; i++) {
            map();
            call(
                    "vkFlushMappedMemoryRanges",
                    "'pMemoryRanges':[{'memory':10,'offset':64,'size':18446744073709551615}]");
            call("vkUnmapMemory", "'memory':10");
        }
        assertThat(ops())
                .isEqualTo("block-allocate allocate" + " block-map map block-flush flush unmap block-unmap".repeat(2));
        assertThat(events())
                .contains(
                        new Event.BlockSync(Op.BLOCK_FLUSH, 1, 64, 4032),
                        new Event.Access(Op.FLUSH, 1, 64, Event.TO_END, false));
    }

    @Test
    void keepsFailuresNamesAndWhatCannotBeRecorded() {
        start(SOFTWARE, 0);
        call(
                "vkAllocateMemory",
                "VK_ERROR_OUT_OF_DEVICE_MEMORY",
                "'pAllocateInfo':{'allocationSize':999999,'memoryTypeIndex':0},'pMemory':'VK_NULL_HANDLE'");
        call(
                "vkCreateImage",
                "'pImage':30,'pCreateInfo':{'imageType':'VK_IMAGE_TYPE_2D','format':'VK_FORMAT_R8G8B8A8_UNORM','extent':{'width':4,'height':2,'depth':1},"
                        + "'mipLevels':1,'arrayLayers':1,'samples':'VK_SAMPLE_COUNT_1_BIT','tiling':'VK_IMAGE_TILING_OPTIMAL','usage':4}");
        call(
                "vkSetDebugUtilsObjectNameEXT",
                "'pNameInfo':{'objectType':'VK_OBJECT_TYPE_IMAGE','objectHandle':30,'pObjectName':'sky'}");
        call(
                "vkGetImageMemoryRequirements2",
                "'pInfo':{'image':30},'pMemoryRequirements':{'pNext':{'prefersDedicatedAllocation':1,'requiresDedicatedAllocation':0},"
                        + "'memoryRequirements':{'size':256,'alignment':16,'memoryTypeBits':1}}");
        call("vkBindImageMemory", "'image':30,'memory':10,'memoryOffset':0");
        call("vkQueueBindSparse", "'bindInfoCount':1");
        call("vkQueueBindSparse", "'bindInfoCount':1");
        call("vkQueuePresentKHR", "VK_ERROR_OUT_OF_DATE_KHR", "'queue':5");
        assertThat(ops()).isEqualTo("block-allocate block-allocate allocate gap frame");
        assertThat(events()).contains(new Event.BlockAllocate(0, 0, 999999, -2));
        assertThat(Runs.only(Event.Allocate.class, events()).get(0).request())
                .isEqualTo(Request.builder(256)
                        .alignment(16)
                        .typeBits(1)
                        .kind(Kind.OPTIMAL_IMAGE)
                        .usage(4)
                        .name("sky")
                        .inferred(true)
                        .preferred(MemoryFlags.DEVICE_LOCAL)
                        .dedicated(Request.Dedicated.PREFERRED)
                        .createInfo(new CreateInfo.Image(1, 37, 4, 2, 1, 1, 1, 1, 0))
                        .build());
    }

    @Test
    void callsThatDoNotConcernMemoryNeedNotBeJson() {
        start(SOFTWARE, 0);
        call("vkCmdBeginRenderPass", "'float32':[nan,-nan,inf,0.0]");
        assertThat(ops()).isEqualTo("block-allocate");
    }

    @Test
    void aCallThatLacksAnArgumentIsNamedByLine() {
        call("vkAllocateMemory", "'pAllocateInfo':{'memoryTypeIndex':0},'pMemory':10");
        assertThatThrownBy(this::events).hasMessageEndingWith(":2: \"allocationSize\" is missing");
    }

    @ParameterizedTest
    @CsvSource({"130", "VK_BUFFER_USAGE_2_TRANSFER_DST_BIT_KHR|VK_BUFFER_USAGE_2_VERTEX_BUFFER_BIT"})
    void aChainedUsageTakesThePlaceOfTheCreateInfos(String usage) {
        start(SOFTWARE, 0);
        call(
                "vkCreateBuffer",
                "'pCreateInfo':{'size':64,'usage':1,'pNext':{'pNext':{'sType':'VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR','usage':'"
                        + usage + "'}}},'pBuffer':20");
        call("vkBindBufferMemory", "'buffer':20,'memory':10,'memoryOffset':0");
        assertThat(Runs.only(Event.Allocate.class, events()))
                .extracting(event -> event.request().usage())
                .containsExactly(130L);
    }

    @Test
    void chainedImageFlagsTakeThePlaceOfTheCreateInfosAndOtherChainedFlagsDoNot() {
        start(SOFTWARE, 0);
        call(
                "vkCreateImage",
                "'pImage':30,'pCreateInfo':{'imageType':'VK_IMAGE_TYPE_2D','format':'VK_FORMAT_R8_UNORM','extent':{'width':4,'height':4,'depth':1},"
                        + "'mipLevels':1,'arrayLayers':6,'samples':'VK_SAMPLE_COUNT_1_BIT','tiling':'VK_IMAGE_TILING_OPTIMAL','usage':0,'flags':0,"
                        + "'pNext':{'sType':'VK_STRUCTURE_TYPE_IMAGE_COMPRESSION_CONTROL_EXT','flags':4,"
                        + "'pNext':{'sType':'VK_STRUCTURE_TYPE_IMAGE_CREATE_FLAGS_2_CREATE_INFO_KHR','flags':16,"
                        + "'pNext':{'sType':'VK_STRUCTURE_TYPE_IMAGE_USAGE_FLAGS_2_CREATE_INFO_KHR',"
                        + "'usage':'VK_IMAGE_USAGE_2_SAMPLED_BIT_KHR|VK_IMAGE_USAGE_VIDEO_DECODE_DST_BIT_KHR'}}}}");
        call(
                "vkGetImageMemoryRequirements",
                "'image':30,'pMemoryRequirements':{'size':96,'alignment':16,'memoryTypeBits':1}");
        call("vkBindImageMemory", "'image':30,'memory':10,'memoryOffset':0");
        assertThat(Runs.only(Event.Allocate.class, events()))
                .extracting(
                        event -> event.request().usage(),
                        event -> event.request().createInfo())
                .containsExactly(tuple(0x404L, new CreateInfo.Image(1, 9, 4, 4, 1, 1, 6, 1, 16)));
    }

    private List<String> gaps() {
        return Runs.only(Event.Note.class, events()).stream()
                .map(Event.Note::text)
                .toList();
    }

    @Test
    void externalMemoryOfNoSizeAndOtherObjectsMemoryAreGaps() {
        start(SOFTWARE, 0);
        call("vkAllocateMemory", "'pAllocateInfo':{'allocationSize':0,'memoryTypeIndex':0},'pMemory':11");
        call(
                "vkGetImageMemoryRequirements",
                "'image':30,'pMemoryRequirements':{'size':0,'alignment':0,'memoryTypeBits':1}");
        call("vkBindImageMemory", "'image':30,'memory':11,'memoryOffset':0");
        call("vkFreeMemory", "'memory':11");
        call("vkBindVideoSessionMemoryKHR", "'videoSession':40");
        buffer(20, 128, 0, 64);
        assertThat(ops()).isEqualTo("block-allocate gap gap gap allocate");
        assertThat(gaps()).containsExactly(Gaps.UNSIZED, Gaps.UNKNOWN_MEMORY, Gaps.OTHER_OBJECTS);
    }

    @Test
    void aResultWithNoNameIsAFailure() {
        start(SOFTWARE, 0);
        call("vkAllocateMemory", "0xc4653600", "'pAllocateInfo':{'allocationSize':64,'memoryTypeIndex':0},'pMemory':0");
        assertThat(events()).last().isEqualTo(new Event.BlockAllocate(0, 0, 64, DeviceException.UNKNOWN));
    }

    @Test
    void theConvertersLogMayComeFirstOrOnAnObjectsLine() {
        capture.insert(0, "[gfxrecon] INFO - Loading state for captured frame 5\n");
        start(SOFTWARE, 0);
        capture.append("{'state':{'marker_type':'EndMarker'}}[gfxrecon] WARNING - Converting a NAN to zero.\n,\n");
        capture.append(
                "{'state':{'marker_type':'EndMarker'}}[gfxrecon] WARNING - Incomplete block at end of file\n]\n");
        assertThat(ops()).isEqualTo("block-allocate gap");
        assertThat(gaps()).containsExactly("gfxrecon-convert said: WARNING - Incomplete block at end of file");
    }

    @Test
    void aFrameEndsAtAPresentOrAMarkerAndAtBothOnlyOnce() {
        String marker = "{'frame':{'marker_type':'EndMarker','frame_number':1}}\n";
        start(SOFTWARE, 0);
        call("vkQueuePresentKHR", "'queue':5");
        capture.append(marker);
        buffer(20, 128, 0, 64);
        capture.append(marker.repeat(2));
        assertThat(ops()).isEqualTo("block-allocate frame allocate frame frame");
    }

    @Test
    void aTrimmedCaptureOfVersion1HasItsDeviceInTheLayersNotes() {
        capture.append("""
{'index':1,'meta':{'name':'SetDevicePropertiesCommand','args':{'physical_device_id':2,'device_name':'Radeon'}}}
{'index':2,'meta':{'name':'SetDeviceMemoryPropertiesCommand','args':{'physical_device_id':2,
  'memory_types':[{'property_flags':'0x00000001','heap_index':0},{'property_flags':'0x00000006','heap_index':1}],
  'memory_heaps':[{'size':8192,'flags':'VK_MEMORY_HEAP_DEVICE_LOCAL_BIT|VK_MEMORY_HEAP_TILE_MEMORY_BIT_QCOM'},{'size':9000,'flags':'0x00000000'}]}}}
""");
        call("vkCreateDevice", "'physicalDevice':2,'pDevice':3");
        call("vkAllocateMemory", "'pAllocateInfo':{'allocationSize':4096,'memoryTypeIndex':1},'pMemory':10");
        try (Trace trace = Runs.trace(capture.toString())) {
            assertThat(trace.header().device().name()).isEqualTo("Radeon");
            assertThat(trace.header().device().heaps())
                    .containsExactly(new DeviceProfile.Heap(8192, 9), new DeviceProfile.Heap(9000, 0));
            assertThat(trace.header().device().types())
                    .containsExactly(new DeviceProfile.MemoryType(0, 1), new DeviceProfile.MemoryType(1, 6));
        }
        assertThat(gaps()).singleElement().asString().startsWith("the capture does not have the device's limits");
    }

    @Test
    void theTypeIndexesOfAnUnknownDeviceAreNotTakenForAnothers() {
        call("vkAllocateMemory", "'pAllocateInfo':{'allocationSize':4096,'memoryTypeIndex':2},'pMemory':10");
        buffer(20, 1, 0, 100);
        map();
        assertThat(gaps()).singleElement().asString().startsWith("the capture does not have the device's memory types");
        Runs.Log log = new Runs.Log();
        // Its first seven types, among them all that the type bits name, cannot be mapped.
        Runs.replay(capture.toString(), "tlsf", Profiles.named("gtx1060"), log);
        assertThat(log.placements()).extracting(Outcome.Placed::type).containsExactly(8);
    }
}
