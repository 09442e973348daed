package io.heaptape.internal.windows;

import org.lwjgl.system.MemoryStack;
import org.lwjgl.system.MemoryUtil;

/** This process and all that it starts from now on, even those whose parents have ended. It limits none of them. */
public final class Job {
    private static final int ACCOUNTING = 1;
    private static final int ACCOUNTING_BYTES = 48;
    private static final int ACTIVE_PROCESSES = 40;

    private static final int LIMITS = 9;
    private static final int LIMITS_BYTES = 144;
    private static final int LIMIT_FLAGS = 16;
    private static final int BREAKAWAY_OK = 0x800;

    private final long handle = enter(0);

    public Job() {
        // A launcher that asks to leave its job fails to start its game unless it may. It leaves only this inner one.
        enter(BREAKAWAY_OK);
    }

    /** Puts this process into a new job, within any that it is in. */
    private static long enter(int flags) {
        long job = Win32.call(Win32.KERNEL, "CreateJobObjectW");
        try (MemoryStack stack = MemoryStack.stackPush()) {
            long limits = MemoryUtil.memAddress(stack.calloc(8, LIMITS_BYTES).putInt(LIMIT_FLAGS, flags));
            if (Win32.succeeds(Win32.KERNEL, "SetInformationJobObject", job, LIMITS, limits, LIMITS_BYTES)) {
                Win32.call(Win32.KERNEL, "AssignProcessToJobObject", job, Win32.OWN_PROCESS);
            }
        }
        return job;
    }

    /** Whether any but this process is left. */
    public boolean hasOthers() {
        try (MemoryStack stack = MemoryStack.stackPush()) {
            long counts = stack.nmalloc(8, ACCOUNTING_BYTES);
            return Win32.succeeds(
                            Win32.KERNEL, "QueryInformationJobObject", handle, ACCOUNTING, counts, ACCOUNTING_BYTES)
                    && MemoryUtil.memGetInt(counts + ACTIVE_PROCESSES) > 1;
        }
    }
}
