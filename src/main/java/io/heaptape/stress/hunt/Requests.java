package io.heaptape.stress.hunt;

import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.device.MemoryFlags;
import io.heaptape.internal.Sizes;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Generates random requests for one phase of a workload. Each phase uses only a few sorts of request, so that they
 * often end up adjacent: a bug that needs three of a sort side by side would never show in an even mix.
 */
final class Requests {
    /** Memory that a driver offers only for resources that are made for it. */
    private static final int SPECIAL =
            MemoryFlags.PROTECTED | MemoryFlags.LAZILY_ALLOCATED | MemoryFlags.DEVICE_COHERENT_AMD;

    private static final List<String> TAGS = List.of("", "frame", "staging", "texture");

    private enum Size {
        /** A few units, exactly. */
        WHOLE,
        /** A few units, and a byte more or less. */
        EDGE,
        ANY,
        /** Enough for a few to fill a heap, and rarely more than one holds. */
        HUGE
    }

    private final Random random;
    private final DeviceProfile device;
    private final int ordinaryTypes;
    private final List<Kind> kinds;
    private final List<Size> sizes;
    private final List<Request> intents;
    private final long unit;
    private final boolean oddAlignments;
    private final double upper;
    private final double dedicated;

    Requests(Random random, DeviceProfile device) {
        this.random = random;
        this.device = device;
        this.ordinaryTypes = IntStream.range(0, device.types().size())
                .filter(type -> (device.types().get(type).flags() & SPECIAL) == 0
                        && !device.heapOf(type).tileMemory())
                .map(type -> 1 << type)
                .sum();
        this.kinds = random.nextBoolean()
                ? List.of(Kind.BUFFER, Kind.OPTIMAL_IMAGE)
                : some(() -> any(List.of(Kind.values())));
        this.sizes =
                some(() -> any(List.of(Size.WHOLE, Size.WHOLE, Size.EDGE, Size.EDGE, Size.ANY, Size.ANY, Size.HUGE)));
        this.intents = some(this::intent);
        long page = device.limits().bufferImageGranularity();
        this.unit = Math.max(
                1,
                any(List.of(
                        page / 4,
                        page / 4,
                        page / 2,
                        page,
                        device.limits().nonCoherentAtomSize() / 2,
                        256L,
                        1L << random.nextInt(19))));
        this.oddAlignments = random.nextBoolean();
        this.upper = any(List.of(0.0, 0.0, 0.3, 0.9));
        this.dedicated = any(List.of(0.0, 0.0, 0.0, 0.05, 0.5));
    }

    private <T> T any(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    private <T> List<T> some(Supplier<T> each) {
        return Stream.generate(each).limit(any(List.of(1, 1, 2, 4))).toList();
    }

    /** What is wanted of the memory, by flags that some type has and by type bits that allow that type. */
    private Request intent() {
        List<Integer> types = IntStream.range(0, device.types().size())
                .filter(type -> (ordinaryTypes >>> type & 1) != 0)
                .boxed()
                .toList();
        int type = types.isEmpty() ? 0 : any(types);
        int flags = device.types().get(type).flags();
        boolean maps = (flags & MemoryFlags.HOST_VISIBLE) != 0 && random.nextInt(4) > 0;
        int others = any(List.of(-1, -1, 0, random.nextInt()));
        return Request.builder(1)
                .typeBits((ordinaryTypes & others) | 1 << type)
                .required(flags & (random.nextBoolean() ? 0 : random.nextInt(16)))
                .preferred(random.nextInt(4) > 0 ? flags & 0xf : random.nextInt(16))
                .unwanted(random.nextInt(4) > 0 ? 0 : random.nextInt(16) & ~flags)
                .hostAccess(
                        maps
                                ? any(List.of(Request.HostAccess.SEQUENTIAL_WRITE, Request.HostAccess.RANDOM))
                                : Request.HostAccess.NONE)
                .tag(any(TAGS))
                .build();
    }

    Request next() {
        Request.Builder request = any(intents).toBuilder()
                .kind(any(kinds))
                .size(Math.max(1, size()))
                .alignment(oddAlignments ? 1L << random.nextInt(random.nextInt(4) == 0 ? 18 : 9) : Math.min(unit, 256));
        if (random.nextDouble() < dedicated) {
            return request.dedicated(any(List.of(Request.Dedicated.PREFERRED, Request.Dedicated.REQUIRED)))
                    .build();
        }
        return request.upper(random.nextDouble() < upper).build();
    }

    private long size() {
        return switch (any(sizes)) {
            case WHOLE -> unit * (1 + random.nextInt(4));
            case EDGE -> (unit << random.nextInt(4)) + random.nextInt(3) - 1;
            case ANY -> 1 + random.nextInt(1 << random.nextInt(23));
            case HUGE -> {
                long heap = Math.min(any(device.heaps()).size(), 64 * Sizes.GIB);
                yield (heap >> (random.nextInt(20) == 0 ? 0 : 1 + random.nextInt(6))) + random.nextInt(3) - 1;
            }
        };
    }
}
