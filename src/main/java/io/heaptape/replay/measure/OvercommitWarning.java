package io.heaptape.replay.measure;

import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Sizes;
import io.heaptape.replay.check.Layout;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.findings.Findings;

/**
 * Warns when a new block takes a heap past its size. That breaks no rule, but a driver that grants it pages memory out.
 */
public final class OvercommitWarning implements Observer {
    private final Layout layout;
    private final DeviceProfile profile;
    private final Findings warnings;

    public OvercommitWarning(DeviceProfile profile, Layout layout, Findings warnings) {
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
}
