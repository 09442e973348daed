package io.heaptape.internal;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToLongFunction;

/** Sorts many objects by a number. A comparator would visit each object many times, and mostly miss the cache. */
public final class Sorted {
    private Sorted() {}

    /** No two may have the same key. */
    public static <T> List<T> by(List<T> items, ToLongFunction<? super T> key) {
        long[] keys = items.stream().mapToLong(key).toArray();
        long[] ordered = keys.clone();
        Arrays.sort(ordered);
        List<T> sorted = new ArrayList<>(items);
        for (int i = 0; i < keys.length; i++) {
            sorted.set(Arrays.binarySearch(ordered, keys[i]), items.get(i));
        }
        return sorted;
    }
}
