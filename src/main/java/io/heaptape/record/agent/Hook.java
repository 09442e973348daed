package io.heaptape.record.agent;

import org.jspecify.annotations.Nullable;

/** Hears of the engine's calls to one part of LWJGL. */
public interface Hook {
    /** What to do when a call has returned. */
    @FunctionalInterface
    interface After {
        /** The result is the {@code VkResult}: 0 for a method that has none, and an error if the method threw. */
        void returned(int result);
    }

    /** Called before a method's body, which it must not change the meaning of. */
    @Nullable
    After before(String method, Object[] arguments);
}
