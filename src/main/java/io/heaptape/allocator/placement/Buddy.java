package io.heaptape.allocator.placement;

import io.heaptape.device.Kind;
import java.util.Comparator;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Splits ranges into halves until a node is the smallest power of two that holds the request, and merges halves when
 * both are free.
 *
 * <p>A range of any size is treated as the start of one huge node. Nodes wholly past its end are always free and never
 * listed, and a node across its end serves only what fits before that.
 */
public final class Buddy implements Placement {
    private static final int ROOT = 51;

    private record Node(Range range, long offset, int order) implements Slot {
        @Override
        public long size() {
            return Math.min(1L << order, range.size() - offset);
        }
    }

    private final Pages pages;
    private final NavigableSet<Node> free = new TreeSet<>(Comparator.comparingInt(Node::order)
            .thenComparingLong(node -> node.range.id())
            .thenComparingLong(Node::offset));

    private static final Range BEFORE_ALL = new Range() {
        @Override
        public long id() {
            return Long.MIN_VALUE;
        }

        @Override
        public long size() {
            return 0;
        }
    };

    public Buddy(Pages pages) {
        this.pages = pages;
    }

    private static int orderOf(long size) {
        return 64 - Long.numberOfLeadingZeros(size - 1);
    }

    @Override
    public void add(Range range) {
        free.add(new Node(range, 0, ROOT));
    }

    @Override
    public void remove(Range range) {
        free.remove(new Node(range, 0, ROOT));
    }

    @Override
    public @Nullable Slot place(long size, long alignment, Kind kind, boolean upper) {
        // Nodes are aligned to their size, so one of a page or more shares its pages with nothing.
        int order = orderOf(Pages.conflict(Kind.BUFFER, kind) ? Math.max(size, pages.size()) : size);
        for (Node node : free.tailSet(new Node(BEFORE_ALL, 0, Math.max(order, orderOf(alignment))))) {
            if (size <= node.size()) {
                free.remove(node);
                return split(node, order);
            }
        }
        return null;
    }

    private Node split(Node node, int order) {
        for (int half = node.order - 1; half >= order; half--) {
            if (node.offset + (1L << half) < node.range.size()) {
                free.add(new Node(node.range, node.offset + (1L << half), half));
            }
        }
        return new Node(node.range, node.offset, order);
    }

    @Override
    public void free(Slot slot) {
        Range range = slot.range();
        long offset = slot.offset();
        int order = ((Node) slot).order;
        for (; order < ROOT; order++) {
            long buddy = offset ^ (1L << order);
            if (buddy < range.size() && !free.remove(new Node(range, buddy, order))) {
                break;
            }
            offset = Math.min(offset, buddy);
        }
        free.add(new Node(range, offset, order));
    }
}
