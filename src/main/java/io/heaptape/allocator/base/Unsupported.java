package io.heaptape.allocator.base;

/** An allocator does not know a sort of call, and has changed nothing. A replay skips the call, and counts it. */
public final class Unsupported extends UnsupportedOperationException {
    private static final long serialVersionUID = 1;

    /** The message is the call's name. */
    public Unsupported(String call) {
        super(call);
    }
}
