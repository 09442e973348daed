package io.heaptape.stress.hunt;

import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * What a stress test requires of an allocator: every feature except {@code without}, in requests of up to
 * {@code maxSize} bytes.
 */
public record Promises(Set<Feature> without, long maxSize) {
    public static final Promises ALL = new Promises(Set.of(), Long.MAX_VALUE);

    public Promises {
        if (maxSize < 1) {
            throw new IllegalArgumentException("the largest size must be at least 1 B, not " + maxSize);
        }
    }

    Trial limit(Trial trial) {
        return trial.withSizesUpTo(maxSize).without(without);
    }

    /** The written names of the features that are left out, in order. */
    public List<String> names() {
        return without.stream().sorted().map(Words::of).toList();
    }

    /** A line that says what is left out, or nothing if nothing is. */
    public String text() {
        List<String> all = new ArrayList<>(names());
        if (maxSize < Long.MAX_VALUE) {
            all.add("requests above " + Sizes.exact(maxSize).replaceFirst("\\d$", "$0 B"));
        }
        return all.isEmpty() ? "" : "Left out: " + String.join(", ", all) + ".\n";
    }
}
