package io.heaptape.record.raw;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Profiles;
import io.heaptape.testing.Runs;
import io.heaptape.trace.Abandoned;
import io.heaptape.trace.DriverMemory;
import io.heaptape.trace.Event;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TrackerTest {
    private static final DeviceProfile GPU = Profiles.named("desktop");

    private final List<Event> events = new ArrayList<>();
    private final Tracker tracker = new Tracker(events::add, () -> GPU);
    private final TrackedDevice device = tracker.device(1);

    private void block(long handle, long size, boolean imported) {
        device.allocated(handle, 0, size, new TrackedDevice.Origin(null, imported, ""), 0);
    }

    private void buffer(long handle, long memory, long offset, long size) {
        ResourceKey key = new ResourceKey(handle, false);
        device.created(key, Request.builder(1).usage(0x80).build());
        device.bound(key, false, new ResourceRequirements(size, 1, 1, Request.Dedicated.NO), memory, offset, "");
    }

    private List<String> abandoned() {
        tracker.deviceDestroyed(1);
        return tracker.ending(false).abandoned().stream()
                .map(each -> each.count() + " " + each.sort() + " " + each.bytes())
                .toList();
    }

    @Test
    void aBlockTakesItsNameBackOnceItHoldsTwoResources() {
        block(10, 4096, false);
        device.memoryNamed(10, "chunk");
        buffer(20, 10, 0, 1024);
        buffer(21, 10, 1024, 1024);
        assertThat(Runs.only(Event.Allocate.class, events))
                .extracting(each -> each.request().name())
                .containsExactly("chunk", "");
        assertThat(Runs.only(Event.Name.class, events)).containsExactly(new Event.Name(1, ""));
    }

    @Test
    void aLeakedBlockCountsOnceWithWhatIsInIt() {
        block(10, 4096, false);
        buffer(20, 10, 0, 1024);
        buffer(21, 10, 512, 1024);
        block(11, 100, false);
        buffer(22, 11, 0, 100);
        assertThat(abandoned()).containsExactly("1 REST_OF_BLOCK 2560");
    }

    @Test
    void aResourceThatIsNeverDestroyedLeaksOnlyIfItHeldItsMemoryUntilTeardown() {
        block(10, 4096, false);
        buffer(20, 10, 0, 1000);
        device.free(10);
        block(11, 4096, false);
        buffer(21, 11, 0, 30);
        buffer(22, 11, 64, 200);
        device.free(11);
        device.destroy(new ResourceKey(22, false));
        assertThat(abandoned()).containsExactly("1 RESOURCE 30");
    }

    @Test
    void leaksOfMoreNamesThanATraceListsKeepTheirSum() {
        for (int i = 0; i < 3000; i++) {
            block(10L + i, 10, false);
            device.memoryNamed(10L + i, "block " + i);
        }
        tracker.deviceDestroyed(1);
        List<Abandoned> listed = tracker.ending(false).abandoned();
        assertThat(listed).hasSizeLessThanOrEqualTo(Abandoned.MAX_LISTED);
        assertThat(listed.stream().mapToLong(Abandoned::bytes).sum()).isEqualTo(30000);
    }

    @ParameterizedTest
    @CsvSource({"0,0", "1024,1", "4096,0"})
    void importedMemoryIsOneDedicatedAllocationWhateverIsBoundInIt(long bound, int aliases) {
        block(10, 4096, true);
        if (bound > 0) {
            buffer(20, 10, 0, bound);
        }
        device.free(10);
        assertThat(Runs.only(Event.Allocate.class, events))
                .extracting(each -> List.of(
                        each.request().size(),
                        each.request().dedicated(),
                        each.request().tag()))
                .containsExactly(List.of(4096L, Request.Dedicated.REQUIRED, "imported memory"));
        assertThat(Runs.only(Event.Alias.class, events)).hasSize(aliases);
    }

    @Test
    void samplesOfALongRunAreThinnedEvenlyAndKeepAFailureAndTheLast() {
        long[] figures = new long[GPU.heaps().size()];
        for (long second = 0; second < 50_000; second++) {
            tracker.sampled(GPU, second * 1_000_000, second == 777, figures, figures);
        }
        List<DriverMemory.Sample> samples = tracker.ending(false).driver().samples();
        assertThat(samples).hasSizeBetween(1000, DriverMemory.MAX_LISTED).anyMatch(DriverMemory.Sample::afterFailure);
        assertThat(samples.get(samples.size() - 1).micros()).isEqualTo(49_999_000_000L);
        for (int i = 1; i < samples.size(); i++) {
            assertThat(samples.get(i).micros() - samples.get(i - 1).micros()).isLessThan(100_000_000);
        }
    }
}
