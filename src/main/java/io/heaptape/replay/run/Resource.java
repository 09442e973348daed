package io.heaptape.replay.run;

/** An id of the trace that has memory in this run: an allocation, or an alias in one. */
sealed interface Resource permits HeldAllocation, Resource.Alias {
    /** How often the engine has mapped a resource. */
    final class Maps {
        long open;
        /** The maps that succeeded when recorded but failed in this run. Their unmaps are skipped. */
        long failed;
    }

    /** A resource inside another's allocation. */
    record Alias(long id, HeldAllocation memory, long start, long size, Maps maps) implements Resource {}

    long id();

    /** The allocation that it is in. */
    HeldAllocation memory();

    /** Where it starts in that. */
    long start();

    /** Its size in the trace. */
    long size();

    Maps maps();
}
