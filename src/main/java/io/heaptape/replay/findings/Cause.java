package io.heaptape.replay.findings;

import io.heaptape.internal.Words;

/**
 * The identity of a finding: what tells it from other findings, and stays the same when its trace is shrunk.
 *
 * @param way the {@link ViolationKind} of a violation. Otherwise a finer reason, such as fragmentation, or else the
 *     rule again
 * @param detail how and where the allocator threw or crashed, or the id of the allocation that failed; or empty
 */
public record Cause(Enum<?> rule, Enum<?> way, String detail) {
    /** The cause in a few words. */
    public String summary() {
        return (way instanceof ViolationKind violation ? violation.summary() : Words.of(way))
                + (detail.isEmpty() ? "" : " " + detail);
    }
}
