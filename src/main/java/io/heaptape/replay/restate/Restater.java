package io.heaptape.replay.restate;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.base.CustomPools;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One step in translating a recorded request into what the engine would have asked for on the run's device. The steps
 * apply in order, before the request is replayed.
 */
public interface Restater {
    /** What a request would want, whether it is to be placed or only to select a type. */
    default Request intent(Request request) {
        return request;
    }

    /** What a request that is about to be placed would need. This is where requirements come from. */
    default Request requirements(Request request) {
        return request;
    }

    default CustomPools.Pool pool(CustomPools.Pool pool) {
        return pool;
    }

    /** The request that the engine would make next if this one were refused, or null if it would give up. */
    default @Nullable Request secondTry(Request refused) {
        return null;
    }

    /** Whether the engine would do without a map of a request, where its memory is not host-visible. */
    default boolean mapIsOptional(Request request) {
        return false;
    }

    /** What to keep in mind when reading the run's figures. */
    default Optional<String> note() {
        return Optional.empty();
    }
}
