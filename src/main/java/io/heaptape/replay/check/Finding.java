package io.heaptape.replay.check;

import io.heaptape.internal.Internal;

/**
 * A violation, warning or failed allocation.
 *
 * @param rule the rule's name, or the failure's cause
 * @param event the event's number in the trace, from 1
 */
@Internal
public record Finding(String rule, long event, String message) {
    @Override
    public String toString() {
        return "event " + event + ": " + rule + ": " + message;
    }
}
