package io.heaptape.replay.choice;

import io.heaptape.trace.Event;

/** An allocator that is shown each event of the trace before the replayer acts on it. */
public interface EventFollower {
    void follow(Event event);
}
