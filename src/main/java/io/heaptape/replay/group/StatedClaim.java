package io.heaptape.replay.group;

import io.heaptape.allocator.Request;
import io.heaptape.device.Kind;

/** A claim that stands for memory which is no allocation of a trace. */
public record StatedClaim(long id, Request request, long born) implements Claim {
    /** Bytes that go by a description. */
    public StatedClaim(String description, long bytes, long born) {
        this(0, Request.builder(bytes).kind(Kind.UNKNOWN).tag(description).build(), born);
    }

    @Override
    public String name() {
        return request.name();
    }
}
