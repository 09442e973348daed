package io.heaptape.replay.findings;

import io.heaptape.internal.Words;

/**
 * What stays the same about a finding when its trace is cut down, and tells it from other findings.
 *
 * @param way a {@link ViolationKind} for a violation. Otherwise it is the rule again, unless that has ways of its own
 * @param detail how and where the allocator threw or crashed, or the id of the allocation that failed; or empty
 */
public record Cause(Enum<?> rule, Enum<?> way, String detail) {
    /** It in a few words. */
    public String summary() {
        return (way instanceof ViolationKind flaw ? flaw.summary() : Words.of(way))
                + (detail.isEmpty() ? "" : " " + detail);
    }
}
