package io.heaptape.trace;

import org.jspecify.annotations.Nullable;

/** The sorts of event. */
public enum Op {
    SELECT(1),
    ALLOCATE(2),
    ALIAS(3),
    MAP(4),
    UNMAP(5),
    FLUSH(6),
    INVALIDATE(7),
    DESTROY(8),
    RELEASE(9),
    FRAME(10),
    MARK(11),
    NAME(12),
    GAP(13),
    BLOCK_ALLOCATE(14),
    BLOCK_FREE(15),
    BLOCK_MAP(16),
    BLOCK_UNMAP(17),
    BLOCK_FLUSH(18),
    BLOCK_INVALIDATE(19),
    POOL_CREATE(20),
    POOL_DESTROY(21),
    MISBIND(22);

    private static final @Nullable Op[] BY_NUMBER = new Op[values().length + 1];

    static {
        for (Op op : values()) {
            BY_NUMBER[op.number] = op;
        }
    }

    private final int number;

    Op(int number) {
        this.number = number;
    }

    /** The op's number in {@code heaptape.proto}. */
    public int number() {
        return number;
    }

    /** The op of a number, or null if only a newer format knows it. */
    public static @Nullable Op of(int number) {
        return number >= 0 && number < BY_NUMBER.length ? BY_NUMBER[number] : null;
    }
}
