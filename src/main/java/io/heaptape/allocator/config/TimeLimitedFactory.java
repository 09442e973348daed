package io.heaptape.allocator.config;

import io.heaptape.allocator.AllocatorFactory;

/** A factory of allocators that run under a time limit, which it can shorten from the response times seen so far. */
public interface TimeLimitedFactory {
    /** A factory of the same allocator that times out as soon as a call takes far longer than any answered so far. */
    AllocatorFactory impatient();

    static AllocatorFactory of(AllocatorFactory factory) {
        return factory instanceof TimeLimitedFactory waiting ? waiting.impatient() : factory;
    }
}
