package io.heaptape.allocator;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.Words;

/** Makes Heaptape's allocators from the same text that {@code --allocator} takes. */
public final class Allocators {
    private Allocators() {}

    /**
     * The allocator that a text such as {@code tlsf:block=64MiB} describes.
     *
     * @throws HeaptapeException if a name or value is wrong
     */
    public static AllocatorFactory named(String text) {
        return Strategies.parse(text, Strategies.BUILT_IN, "allocator " + Words.quote(text));
    }
}
