package io.heaptape.replay.check;

/** The bytes and blocks in use at this moment, in one heap or in all. */
public final class Usage {
    long live;
    long reserved;
    long blocks;
    long padding;
    /** The sum, over blocks, of the bytes up to the end of the highest allocation. */
    long spanned;

    public long live() {
        return live;
    }

    public long reserved() {
        return reserved;
    }

    public long blocks() {
        return blocks;
    }

    /** Bytes lost to rounding, alignment, pages and atoms. */
    public long padding() {
        return padding;
    }

    /** Free bytes below the highest allocation of their block. */
    public long holes() {
        return Math.max(0, spanned - live - padding);
    }
}
