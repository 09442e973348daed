package io.heaptape.record;

import io.heaptape.internal.Internal;

/** Counts frames from presents and from one other sign. A program may give both for a frame, which counts once. */
@Internal
public final class FrameSigns {
    private long presents;
    private long others;

    /** Notes a present, or else the other sign, and says whether it is the first of its frame. */
    public boolean endsFrame(boolean present) {
        return present ? ++presents > others : ++others > presents;
    }
}
