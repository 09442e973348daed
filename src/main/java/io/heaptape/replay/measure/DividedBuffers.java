package io.heaptape.replay.measure;

import com.carrotsearch.hppc.LongLongHashMap;
import com.carrotsearch.hppc.LongObjectHashMap;
import io.heaptape.allocator.Request;
import io.heaptape.device.Kind;
import io.heaptape.internal.Sizes;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.group.Claim;
import io.heaptape.replay.group.StatedClaim;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Tracks the buffers that an engine suballocates itself, as DXVK does. Such a divided buffer spans a whole block, and
 * has images bound inside it or the same usage as one that had. A capture sees those images, and nothing else of its
 * use.
 */
public final class DividedBuffers {
    /** What the bytes of such a buffer are called that no image takes. */
    public static final String UNSEEN = "unseen: inside buffers that the engine divides itself";

    /** An image inside such a buffer. */
    public static final class Image implements Claim {
        private final Event.Alias alias;
        private final Buffer buffer;
        private final long born;
        private String name;

        private Image(Event.Alias alias, Buffer buffer, long born) {
            this.alias = alias;
            this.buffer = buffer;
            this.born = born;
            this.name = alias.request().name();
        }

        /** The buffer that it is in. */
        public Claim within() {
            return buffer.claim;
        }

        /** Where it starts in that. */
        public long offset() {
            return alias.offset();
        }

        private long end() {
            return offset() + request().size();
        }

        @Override
        public long id() {
            return alias.id();
        }

        @Override
        public String name() {
            return name;
        }

        @Override
        public Request request() {
            return alias.request();
        }

        @Override
        public long born() {
            return born;
        }
    }

    private static final class Buffer {
        final Claim claim;
        final NavigableMap<Long, Image> images = new TreeMap<>();
        boolean hadImage;

        Buffer(Claim claim) {
            this.claim = claim;
        }

        /** Images that alias each other take their bytes once. */
        boolean hasRoomFor(Image image) {
            Map.Entry<Long, Image> below = images.lowerEntry(image.end());
            return image.offset() >= 0
                    && image.request().size() <= claim.request().size() - image.offset()
                    && (below == null || below.getValue().end() <= image.offset());
        }
    }

    private final Observers observers;
    private final Findings warnings;
    private final LongLongHashMap blockSizes = new LongLongHashMap();
    /** The live buffers that each span a block, by id. */
    private final LongObjectHashMap<Buffer> spanning = new LongObjectHashMap<>();

    private final LongObjectHashMap<Image> images = new LongObjectHashMap<>();
    /** The usages of divided buffers, each with the event that showed it to be one. */
    private final Map<Long, Long> usages = new HashMap<>();
    /** The bytes of the spanning buffers, by usage. */
    private final LongLongHashMap bytes = new LongLongHashMap();

    private boolean nextSpans;
    private long peakBytes;
    private long imageBytes;

    public DividedBuffers(Observers observers, Findings warnings) {
        this.observers = observers;
        this.warnings = warnings;
    }

    /** Takes an event of a number, before it is replayed. */
    public void read(Event event, long number) {
        if (event instanceof Event.Allocate allocate) {
            Request request = allocate.request();
            nextSpans = allocate.outcome() instanceof Outcome.Placed placed
                    && placed.offset() == 0
                    && request.kind() == Kind.BUFFER
                    && request.vma() == null
                    && blockSizes.getOrDefault(placed.block(), Long.MAX_VALUE) - request.size() < request.alignment();
        } else if (event instanceof Event.Drop drop) {
            if (drop.op() == Op.DESTROY && !images.isEmpty()) {
                end(images.get(drop.id()));
            }
        } else if (event instanceof Event.Alias alias) {
            Buffer buffer = spanning.get(alias.of());
            if (buffer != null && alias.request().kind() != Kind.BUFFER) {
                bind(new Image(alias, buffer, number));
            }
        } else if (event instanceof Event.Name name && images.containsKey(name.id())) {
            images.get(name.id()).name = name.name();
        } else if (event instanceof Event.BlockAllocate block && block.result() == 0) {
            blockSizes.put(block.block(), block.size());
        } else if (event instanceof Event.BlockCall call && call.op() == Op.BLOCK_FREE) {
            blockSizes.remove(call.block());
        }
    }

    /** Notes the claim that the event just read has made. */
    public void claimed(Claim claim) {
        if (nextSpans) {
            spanning.put(claim.id(), new Buffer(claim));
            bytes.addTo(claim.request().usage(), claim.request().size());
            notePeak();
        }
    }

    public void unclaimed(Claim claim) {
        Buffer buffer = bufferOf(claim);
        if (buffer != null) {
            List.copyOf(buffer.images.values()).forEach(this::end);
            spanning.remove(claim.id());
            bytes.addTo(claim.request().usage(), -claim.request().size());
        }
    }

    private @Nullable Buffer bufferOf(Claim claim) {
        Buffer buffer = spanning.isEmpty() ? null : spanning.get(claim.id());
        return buffer != null && buffer.claim.born() == claim.born() ? buffer : null;
    }

    private void notePeak() {
        peakBytes = Math.max(
                peakBytes, usages.keySet().stream().mapToLong(bytes::get).sum());
    }

    private void bind(Image image) {
        Buffer buffer = image.buffer;
        if (!buffer.hadImage) {
            buffer.hadImage = true;
            usages.putIfAbsent(buffer.claim.request().usage(), image.born);
            notePeak();
            warnings.add(
                    Warning.DIVIDED_BUFFER,
                    "the buffer #" + buffer.claim.id() + " spans a whole block of "
                            + Sizes.format(buffer.claim.request().size())
                            + ", with images bound inside it. The engine divides that buffer itself, which a capture cannot see: all of it counts as live");
        }
        if (buffer.hasRoomFor(image) && !images.containsKey(image.id())) {
            buffer.images.put(image.offset(), image);
            images.put(image.id(), image);
            imageBytes += image.request().size();
            observers.claimed(image);
        }
    }

    private void end(@Nullable Image image) {
        if (image != null) {
            images.remove(image.id());
            image.buffer.images.remove(image.offset());
            imageBytes -= image.request().size();
            observers.unclaimed(image);
        }
    }

    /** The most bytes that such buffers have had. */
    public long peakBytes() {
        return peakBytes;
    }

    /** The bytes of the images that are in them now. */
    public long imageBytes() {
        return imageBytes;
    }

    public boolean isDivided(Claim claim) {
        return dividedSince(claim) != Long.MAX_VALUE;
    }

    /** The event since which a live claim is known to be such a buffer, or {@code Long.MAX_VALUE}. */
    public long dividedSince(Claim claim) {
        return bufferOf(claim) == null
                ? Long.MAX_VALUE
                : Math.max(claim.born(), usages.getOrDefault(claim.request().usage(), Long.MAX_VALUE));
    }

    /** What a live claim is made of: itself, or for a divided buffer its images and then what is {@link #UNSEEN}. */
    public Stream<Claim> parts(Claim claim) {
        return isDivided(claim) ? parts(claim, spanning.get(claim.id()).images.values()) : Stream.of(claim);
    }

    /**
     * As {@link #parts}, but as of an earlier event. {@code gone} has the divided buffers and images that were live
     * then and have been destroyed since.
     */
    public Function<Claim, Stream<Claim>> partsAfter(long event, List<Claim> gone) {
        Set<Claim> wereDivided = new HashSet<>(gone);
        Map<Claim, List<Image>> within = Stream.concat(
                        gone.stream(), Stream.of(images.values().toArray(Image.class)))
                .filter(claim -> claim instanceof Image && claim.born() <= event)
                .map(Image.class::cast)
                .sorted(Comparator.comparingLong(Image::offset))
                .collect(Collectors.groupingBy(Image::within));
        return claim -> dividedSince(claim) <= event || wereDivided.contains(claim)
                ? parts(claim, within.getOrDefault(claim, List.of()))
                : Stream.of(claim);
    }

    private static Stream<Claim> parts(Claim buffer, Collection<Image> inside) {
        return Stream.concat(inside.stream(), unseen(buffer, inside).stream());
    }

    /** A live claim without the images that are inside it, unless they take it all. */
    public Optional<Claim> rest(Claim claim) {
        return isDivided(claim) ? unseen(claim, spanning.get(claim.id()).images.values()) : Optional.of(claim);
    }

    private static Optional<Claim> unseen(Claim buffer, Collection<Image> inside) {
        long left = buffer.request().size()
                - inside.stream().mapToLong(image -> image.request().size()).sum();
        return left > 0 ? Optional.of(new StatedClaim(UNSEEN, left, buffer.born())) : Optional.empty();
    }
}
