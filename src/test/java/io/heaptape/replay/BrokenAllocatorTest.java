package io.heaptape.replay;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Profiles;
import io.heaptape.internal.Sizes;
import io.heaptape.replay.NaiveAllocator.Fault;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.testing.Devices;
import io.heaptape.testing.Runs;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Each fault shows as a rule or a statistic, on a trace that the same allocator replays cleanly without the fault. */
class BrokenAllocatorTest {
    private static final DeviceProfile PLAIN = Devices.withGranularity(1024);
    private static final DeviceProfile NON_COHERENT = Devices.single(Sizes.GIB, Devices.NON_COHERENT, 1, 4096);
    private static final String TWO =
            "{'op':'allocate','id':1,'size':100}\n{'op':'allocate','id':2,'size':100,'name':'b'}\n";
    private static final String BOTH_MAPPED = TWO + "{'op':'map','id':1}\n{'op':'map','id':2}\n";

    private static Result run(Fault fault, String lines, DeviceProfile profile) {
        return Runs.replay(lines, device -> new NaiveAllocator(device, fault), profile);
    }

    private static List<String> violations(Fault fault, String lines, DeviceProfile profile) {
        assertThat(run(Fault.NONE, lines, profile).violations().kept()).isEmpty();
        return run(fault, lines, profile).violations().kept().stream()
                .map(Finding::toString)
                .toList();
    }

    @Test
    void reusingASmallerRange() {
        assertThat(violations(
                        Fault.REUSES_A_SMALLER_RANGE,
                        TWO + "{'op':'destroy','id':1}\n{'op':'allocate','id':3,'size':150}",
                        PLAIN))
                .containsExactly(
                        "event 4: too-small: #3 (buffer, 150 B) at offset 0 of block 1 is given only 100 B [VUID-vkBindBufferMemory-None-10741]",
                        "event 4: overlap: #3 (buffer, 150 B) at offset 0 of block 1 overlaps #2 \"b\" (buffer, 100 B) at offset 100");
    }

    @Test
    void mappingWithoutTheOffset() {
        assertThat(violations(Fault.MAPS_WITHOUT_THE_OFFSET, BOTH_MAPPED, PLAIN))
                .containsExactly(
                        "event 4: out-of-bounds: #2 \"b\" (buffer, 100 B) at offset 100 is given a buffer that does not start at byte 100 of block 1");
    }

    @Test
    void unmappingANeighbour() {
        assertThat(violations(Fault.UNMAPS_A_NEIGHBOUR, BOTH_MAPPED, PLAIN))
                .containsExactly(
                        "event 4: unmapped-in-use: block 1 is unmapped under the live mapping of #1 (buffer, 100 B) at offset 0");
    }

    @Test
    void mappingABlockTwice() {
        assertThat(violations(Fault.MAPS_A_BLOCK_TWICE, BOTH_MAPPED, PLAIN))
                .containsExactly(
                        "event 4: double-map: block 1 is mapped again while it is mapped for #1 (buffer, 100 B) at offset 0 [VUID-vkMapMemory-memory-00678]");
    }

    @Test
    void addingAWholePageShowsAsPadding() {
        String lines = "{'op':'allocate','id':1,'size':1024}\n{'op':'allocate','id':2,'size':2048}";
        assertThat(run(Fault.NONE, lines, PLAIN).get(Metric.PADDING_BYTES)).isZero();
        assertThat(run(Fault.ADDS_A_WHOLE_PAGE, lines, PLAIN).get(Metric.PADDING_BYTES))
                .isEqualTo(2048);
    }

    @Test
    void mergingUpwardsOnlyShowsAsReservedMemory() {
        String lines = TWO + "{'op':'destroy','id':1}\n{'op':'destroy','id':2}\n{'op':'allocate','id':3,'size':8192}";
        assertThat(run(Fault.NONE, lines, PLAIN).get(Metric.PEAK_RESERVED_BYTES))
                .isEqualTo(8192);
        assertThat(run(Fault.MERGES_UPWARDS_ONLY, lines, PLAIN).get(Metric.PEAK_RESERVED_BYTES))
                .isEqualTo(16384);
    }

    @Test
    void ignoringAlignment() {
        assertThat(violations(Fault.IGNORES_ALIGNMENT, TWO + "{'op':'allocate','id':3,'size':8,'alignment':64}", PLAIN))
                .containsExactly(
                        "event 3: misaligned: #3 (buffer, 8 B) at offset 200 of block 1 needs alignment 64 [VUID-vkBindBufferMemory-None-10739]");
    }

    @Test
    void checkingGranularityOnOneSide() {
        String lines = TWO + "{'op':'destroy','id':1}\n{'op':'allocate','id':3,'size':50,'kind':'optimal-image'}";
        assertThat(violations(Fault.CHECKS_GRANULARITY_BELOW_ONLY, lines, PLAIN))
                .containsExactly(
                        "event 4: granularity: #3 (optimal-image, 50 B) at offset 0 of block 1 shares the page at 0 with #2 \"b\" (buffer, 100 B) at offset 100, and bufferImageGranularity is 1024");
    }

    @Test
    void freeingABlockInUse() {
        assertThat(violations(
                        Fault.FREES_A_BLOCK_IN_USE, TWO + "{'op':'destroy','id':1}\n{'op':'destroy','id':2}", PLAIN))
                .containsExactly(
                        "event 3: freed-in-use: block 1 is freed while it holds #2 \"b\" (buffer, 100 B) at offset 100 [VUID-vkFreeMemory-memory-00677]");
    }

    @Test
    void pickingATypeThatLacksARequiredFlag() {
        String lines =
                "{'op':'select','size':8,'required':['host-visible']}\n{'op':'allocate','id':1,'size':8,'hostAccess':'random'}";
        assertThat(violations(Fault.IGNORES_REQUIRED_FLAGS, lines, Profiles.named("desktop")))
                .containsExactly(
                        "event 1: wrong-type: the selection for (buffer, 8 B) has memory type 0, which lacks the required host-visible",
                        "event 2: wrong-type: #1 (buffer, 8 B) at offset 0 of block 1 has memory type 0, which lacks the required host-visible");
    }

    @Test
    void goingPastTheCountLimit() {
        assertThat(violations(
                        Fault.PASSES_THE_COUNT_LIMIT,
                        TWO + "{'op':'allocate','id':3,'size':8192}",
                        Devices.single(Sizes.GIB, 0, 1, 1)))
                .containsExactly(
                        "event 3: count-limit: a block is asked for on top of 1, and maxMemoryAllocationCount is 1 [VUID-vkAllocateMemory-maxMemoryAllocationCount-04101]");
    }

    @Test
    void ignoringAtoms() {
        assertThat(violations(
                        Fault.IGNORES_ATOMS,
                        BOTH_MAPPED + "{'op':'flush','id':1}\n{'op':'invalidate','id':2}",
                        NON_COHERENT))
                .satisfiesExactly(
                        first -> assertThat(first)
                                .startsWith("event 3: atom-size")
                                .contains("shares the atom at 64"),
                        second -> assertThat(second)
                                .startsWith("event 5: atom-size")
                                .endsWith("[VUID-VkMappedMemoryRange-size-01390]"),
                        third -> assertThat(third)
                                .startsWith("event 6: atom-size")
                                .endsWith("[VUID-VkMappedMemoryRange-offset-00687]"));
    }

    @Test
    void droppingFlushes() {
        assertThat(violations(Fault.DROPS_FLUSHES, BOTH_MAPPED + "{'op':'flush','id':2}", NON_COHERENT))
                .singleElement()
                .asString()
                .startsWith("event 5: atom-size: the device is not asked to flush all 100 B at byte 128");
    }

    @Test
    void mappingMemoryThatIsNotHostVisible() {
        assertThat(violations(Fault.MAPS_ANY_MEMORY, TWO + "{'op':'map','id':1}", Profiles.named("desktop")))
                .containsExactly(
                        "event 3: map-not-host-visible: block 1 is mapped, and its memory type 0 is not host-visible [VUID-vkMapMemory-memory-00682]");
    }

    @Test
    void sharingABlockThatMustBeDedicated() {
        assertThat(violations(
                        Fault.IGNORES_DEDICATION,
                        TWO + "{'op':'allocate','id':3,'size':8,'dedicated':'required'}",
                        PLAIN))
                .singleElement()
                .asString()
                .startsWith("event 3: not-dedicated");
    }

    @Test
    void keepingBlocksAfterShutdown() {
        assertThat(violations(Fault.KEEPS_ITS_BLOCKS, TWO, PLAIN))
                .containsExactly("event 2: allocator-error: shutdown kept 1 block of 8192 B in all");
    }

    @Test
    void everyViolationIsCountedAndOnlySomeAreKept() {
        String lines = IntStream.range(0, 300)
                .mapToObj(id -> "{'op':'allocate','id':" + id + ",'size':8}\n")
                .collect(Collectors.joining());
        Findings violations = run(Fault.FORGETS_WHAT_IT_GAVE, lines, PLAIN).violations();
        assertThat(violations.counts()).isEqualTo(Map.of("overlap", 299L));
        assertThat(violations.kept()).hasSize(100);
    }
}
