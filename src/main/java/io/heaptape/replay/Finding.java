package io.heaptape.replay;

/**
 * A violation, warning or failed allocation.
 *
 * @param rule the rule's name, or the failure's cause
 * @param event the event's number in the trace, from 1; or 0 if it is of the input as a whole
 */
public record Finding(String rule, long event, String message) {
    @Override
    public String toString() {
        return (event == 0 ? "" : "event " + event + ": ") + rule + ": " + message;
    }
}
