package io.heaptape.allocator.placement.spans;

import static io.heaptape.allocator.placement.spans.Spans.CHILD;
import static io.heaptape.allocator.placement.spans.Spans.NONE;
import static io.heaptape.allocator.placement.spans.Spans.PREVIOUS;
import static io.heaptape.allocator.placement.spans.Spans.SIBLING;

/**
 * Pairing heaps of free spans, linked through the spans themselves. A span comes before all below it. Adding one takes
 * constant time, and taking one out the logarithm of the heap's size, amortized.
 */
record SpanHeap(Spans spans) {
    /** The smallest span first; of equal ones, that in the oldest range, and then that at the lowest offset. */
    boolean before(int a, int b) {
        return spans.size(a) != spans.size(b) ? spans.size(a) < spans.size(b) : spans.compareAddresses(a, b) < 0;
    }

    /** Joins two heaps, given by their roots, and returns the new root, whose own links to siblings are left as they were. */
    int meld(int a, int b) {
        int root = before(a, b) ? a : b;
        int child = root == a ? b : a;
        int sibling = spans.link(root, CHILD);
        spans.link(child, SIBLING, sibling);
        spans.link(sibling, PREVIOUS, child);
        spans.link(child, PREVIOUS, root);
        spans.link(root, CHILD, child);
        return root;
    }

    /** Takes a span out of the heap with the given root, and returns the new root. */
    int remove(int root, int span) {
        int rest = spans.link(span, CHILD) == NONE ? NONE : meldChildren(span);
        if (span == root) {
            return rest;
        }
        // What was below the span comes after its parent too, so it can take its place.
        int previous = spans.link(span, PREVIOUS);
        int next = spans.link(span, SIBLING);
        spans.link(rest, SIBLING, next);
        spans.link(rest, PREVIOUS, previous);
        spans.link(next, PREVIOUS, rest != NONE ? rest : previous);
        spans.link(previous, spans.link(previous, CHILD) == span ? CHILD : SIBLING, rest != NONE ? rest : next);
        spans.link(span, SIBLING, NONE);
        return root;
    }

    /** Melds a span's children in pairs, and then the pairs from the last to the first. */
    private int meldChildren(int parent) {
        int pairs = NONE;
        int next = spans.link(parent, CHILD);
        spans.link(parent, CHILD, NONE);
        while (next != NONE) {
            int first = next;
            int second = spans.link(first, SIBLING);
            next = second == NONE ? NONE : spans.link(second, SIBLING);
            int pair = second == NONE ? first : meld(first, second);
            spans.link(pair, SIBLING, pairs);
            pairs = pair;
        }
        int root = pairs;
        for (int pair = spans.link(root, SIBLING); pair != NONE; pair = next) {
            next = spans.link(pair, SIBLING);
            root = meld(root, pair);
        }
        spans.link(root, SIBLING, NONE);
        return root;
    }
}
