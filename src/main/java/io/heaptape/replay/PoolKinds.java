package io.heaptape.replay;

import io.heaptape.allocator.CustomPools;
import io.heaptape.allocator.Request;
import java.util.HashSet;
import java.util.Set;

/** The engine's word, given with some of its VMA pools, that the resources in one are all linear or all not. */
final class PoolKinds {
    private final Set<Long> ofOneKind = new HashSet<>();

    void created(CustomPools.Pool pool) {
        if (pool.holdsOneKind()) {
            ofOneKind.add(pool.id());
        }
    }

    /** Whether two requests are of one such pool. */
    boolean areAlike(Request a, Request b) {
        return a.vma() != null
                && b.vma() != null
                && a.vma().pool() == b.vma().pool()
                && ofOneKind.contains(a.vma().pool());
    }
}
