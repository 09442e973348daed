package io.heaptape.replay.measure;

import com.carrotsearch.hppc.LongLongHashMap;
import io.heaptape.allocator.Request;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.internal.Sizes;
import io.heaptape.replay.check.Findings;
import io.heaptape.replay.check.Layout;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;

/** Warns of what breaks no rule, and yet bears on how to read a run's figures. */
public final class Cautions implements Observer {
    private final Layout layout;
    private final DeviceProfile profile;
    private final Findings warnings;
    private final LongLongHashMap recordedBlockSizes = new LongLongHashMap();
    /** The sizes of the live buffers that each span a whole block, by id. */
    private final LongLongHashMap spanning = new LongLongHashMap();

    public Cautions(DeviceProfile profile, Layout layout, Findings warnings) {
        this.layout = layout;
        this.profile = profile;
        this.warnings = warnings;
    }

    @Override
    public void blockAdded(LiveBlock block) {
        long size = profile.heaps().get(block.heap()).size();
        long reserved = layout.heap(block.heap()).reserved();
        if (reserved > size
                && reserved - block.block().size() <= size
                && block.block().size() <= size) {
            warnings.add(
                    Warning.OVERCOMMIT,
                    "block " + block.block().id() + " brings heap " + block.heap() + " to " + Sizes.format(reserved)
                            + ", and its size is " + Sizes.format(size)
                            + "; a driver that grants this pages memory out");
        }
    }

    @Override
    public void read(Event event) {
        if (event instanceof Event.Allocate allocate) {
            Request request = allocate.request();
            if (allocate.outcome() instanceof Outcome.Placed placed
                    && placed.offset() == 0
                    && request.kind() == Kind.BUFFER
                    && request.vma() == null
                    && recordedBlockSizes.getOrDefault(placed.block(), Long.MAX_VALUE) - request.size()
                            < request.alignment()) {
                spanning.put(allocate.id(), request.size());
            }
        } else if (event instanceof Event.Drop drop) {
            if (drop.op() == Op.DESTROY && !spanning.isEmpty()) {
                spanning.remove(drop.id());
            }
        } else if (event instanceof Event.Alias alias
                && alias.request().kind() != Kind.BUFFER
                && spanning.containsKey(alias.of())) {
            warnings.add(
                    Warning.DIVIDED_BUFFER,
                    "the buffer #" + alias.of() + " spans a whole block of " + Sizes.format(spanning.remove(alias.of()))
                            + ", with images bound inside it. The engine divides that buffer itself, which a capture cannot see: all of it counts as live");
        } else if (event instanceof Event.BlockAllocate block && block.result() == 0) {
            recordedBlockSizes.put(block.block(), block.size());
        } else if (event instanceof Event.BlockCall call && call.op() == Op.BLOCK_FREE) {
            recordedBlockSizes.remove(call.block());
        } else if (event instanceof Event.Release release && release.route().isEmpty()) {
            spanning.clear();
        }
    }
}
