package io.heaptape.replay;

import io.heaptape.trace.Event;

/** An allocator that is shown each event of the trace before the replayer acts on it. */
interface Follower {
    void follow(Event event);
}
