package io.heaptape.replay.check;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Request;
import io.heaptape.device.Block;
import io.heaptape.device.Kind;
import io.heaptape.testing.Devices;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class OffsetIndexTest {
    @Test
    void agreesWithATreeMapWhileItGrowsAndDrains() {
        Random random = new Random(7);
        LiveBlock block = new LiveBlock(new Block(1, 1, 0, 5000), Devices.withGranularity(1), 1);
        OffsetIndex index = new OffsetIndex();
        TreeMap<Long, LiveAllocation> model = new TreeMap<>();
        for (int step = 0; step < 60_000; step++) {
            boolean growing = step / 15_000 % 2 == 0;
            long offset = random.nextInt(2000);
            index.seek(offset);
            if (growing && !model.containsKey(offset)) {
                Request request = Request.builder(1L << random.nextInt(51))
                        .alignment(1L << random.nextInt(51))
                        .kind(List.of(Kind.values()).get(step % 4))
                        .build();
                model.put(offset, new LiveAllocation(step, request, block, offset, 0, 1L << random.nextInt(51), step));
                index.insert(model.get(offset), extentOf(model.get(offset)));
                index.seek(offset);
            } else if (model.remove(offset) != null) {
                index.remove(offset);
            }
            assertIs(index, index.below, model.lowerEntry(offset));
            assertIs(index, index.above, model.ceilingEntry(offset));
            if (step % 5000 == 0) {
                assertThat(index.toList()).containsExactlyElementsOf(model.values());
            }
        }
    }

    private static void assertIs(OffsetIndex index, Extent found, Map.Entry<Long, LiveAllocation> expected) {
        assertThat(found.exists).isEqualTo(expected != null);
        if (expected != null) {
            assertThat(index.allocation(found)).isSameAs(expected.getValue());
            LiveAllocation it = expected.getValue();
            assertThat(List.of(found.offset, found.end, found.extra, found.alignment(), found.kind()))
                    .isEqualTo(List.of(it.offset, it.end, it.extra(), it.alignment, it.kind));
        }
    }

    private static Extent extentOf(LiveAllocation allocation) {
        Extent extent = new Extent();
        extent.set(allocation);
        return extent;
    }
}
