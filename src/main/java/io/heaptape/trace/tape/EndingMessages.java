package io.heaptape.trace.tape;

import io.heaptape.device.DeviceProfile;
import io.heaptape.trace.Abandoned;
import io.heaptape.trace.DriverMemory;
import io.heaptape.trace.Ending;
import io.heaptape.trace.proto.Wire;
import java.util.List;

/** Converts an ending to and from its protobuf message. */
final class EndingMessages {
    private static final List<Abandoned.Sort> SORTS = List.of(Abandoned.Sort.values());

    private EndingMessages() {}

    /** Each list is cut to what a frame can hold. */
    static Wire.End encode(Ending ending, long events) {
        Wire.End.Builder message = Wire.End.newBuilder()
                .setEvents(events)
                .setRunning(ending.running())
                .addAllLeaked(ending.leaked().stream().limit(1 << 19).toList())
                .addAllRemarks(ending.remarks().stream()
                        .limit(10)
                        .map(Messages::capped)
                        .toList());
        ending.abandoned().stream()
                .limit(Abandoned.MAX_LISTED)
                .forEach(each -> message.addAbandonedBuilder()
                        .setSortValue(SORTS.indexOf(each.sort()))
                        .setFirst(Messages.encode(each.first()))
                        .setFirstSize(each.first().size())
                        .setCount(each.count())
                        .setBytes(each.bytes()));
        ending.driver().samples().stream().limit(DriverMemory.MAX_LISTED).forEach(sample -> {
            Wire.End.Sample.Builder written = message.addSamplesBuilder()
                    .setMicros(sample.micros())
                    .setFrame(sample.frame())
                    .setAfterFailure(sample.afterFailure());
            sample.heaps()
                    .forEach(heap -> written.addHeapsBuilder()
                            .setUsage(heap.usage())
                            .setBudget(heap.budget())
                            .setBlocks(heap.blocks()));
        });
        ending.driver().swapchains().stream()
                .limit(DriverMemory.MAX_LISTED)
                .forEach(each -> message.addSwapchainsBuilder()
                        .setImages(each.images())
                        .setWidth(each.width())
                        .setHeight(each.height())
                        .setLayers(each.layers())
                        .setFormat(each.format())
                        .setCreatedAfter(each.createdAfter())
                        .setDestroyedAfter(each.destroyedAfter()));
        return message.build();
    }

    static Ending decode(Wire.End message) {
        return new Ending(
                message.getRunning(),
                message.getLeakedList(),
                message.getAbandonedList().stream().map(EndingMessages::decode).toList(),
                new DriverMemory(
                        message.getSamplesList().stream()
                                .map(EndingMessages::decode)
                                .toList(),
                        message.getSwapchainsList().stream()
                                .map(EndingMessages::decode)
                                .toList()),
                List.copyOf(message.getRemarksList()));
    }

    private static Abandoned decode(Wire.End.Abandoned message) {
        return new Abandoned(
                Messages.known(SORTS, message.getSortValue(), Abandoned.Sort.BLOCK),
                Messages.decode(message.getFirst()).withSize(message.getFirstSize()),
                Math.max(1, bounded(message.getCount())),
                bounded(message.getBytes()));
    }

    private static DriverMemory.Sample decode(Wire.End.Sample message) {
        return new DriverMemory.Sample(
                Math.max(0, message.getMicros()),
                bounded(message.getFrame()),
                message.getAfterFailure(),
                message.getHeapsList().stream()
                        .map(heap -> new DriverMemory.Heap(
                                bounded(heap.getUsage()), bounded(heap.getBudget()), bounded(heap.getBlocks())))
                        .toList());
    }

    private static DriverMemory.Swapchain decode(Wire.End.Swapchain message) {
        return new DriverMemory.Swapchain(
                message.getImages(),
                message.getWidth(),
                message.getHeight(),
                message.getLayers(),
                message.getFormat(),
                bounded(message.getCreatedAfter()),
                Math.max(-1, message.getDestroyedAfter()));
    }

    /** So that sums of them cannot overflow. */
    private static long bounded(long unsigned) {
        return unsigned < 0 ? DeviceProfile.MAX_BYTES : Math.min(unsigned, DeviceProfile.MAX_BYTES);
    }
}
