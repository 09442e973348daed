package io.heaptape.replay.group;

import io.heaptape.allocator.Request;

/** Memory that the engine was granted, whether or not this run found room for it. */
public interface Claim {
    long id();

    /** The name that it has now, or empty. */
    String name();

    Request request();

    /** The number of the event that made it. */
    long born();
}
