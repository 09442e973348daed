package io.heaptape.record.agent.hooks;

import org.lwjgl.system.MemoryStack;

/** Native scratch space of the agent's own, since an engine's {@code MemoryStack} may have no room to spare. */
final class Scratch {
    private static final ThreadLocal<MemoryStack> STACKS = ThreadLocal.withInitial(() -> MemoryStack.create(2048));

    private Scratch() {}

    static MemoryStack push() {
        return STACKS.get().push();
    }
}
