package io.heaptape.allocator.config;

import io.heaptape.allocator.AllocatorFactory;

/** A factory whose allocators are waited for, and that can tell from those so far how long a wait is worth. */
public interface TimeLimitedFactory {
    /** The same allocator, given up on as soon as a call takes far longer than any that was answered. */
    AllocatorFactory impatient();

    static AllocatorFactory of(AllocatorFactory factory) {
        return factory instanceof TimeLimitedFactory waiting ? waiting.impatient() : factory;
    }
}
