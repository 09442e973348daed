package io.heaptape.trace;

import java.util.Collection;
import java.util.List;

/**
 * What is known of a trace only at its end.
 *
 * @param running whether the capture stopped while the program ran, so that what is live is no leak
 * @param leaked the ids that are leaks even then, since their device or allocator was destroyed
 * @param abandoned the leaks that are no live allocation
 * @param remarks what an importer ignored in its input, or put in the place of something there
 */
public record Ending(
        boolean running, List<Long> leaked, List<Abandoned> abandoned, DriverMemory driver, List<String> remarks) {
    /** The program came to its end. */
    public static final Ending PLAIN = new Ending(false, List.of(), List.of());

    /** The capture stopped, and nothing is known to be a leak. */
    public static final Ending RUNNING = new Ending(true, List.of(), List.of());

    public Ending(boolean running, List<Long> leaked, List<String> remarks) {
        this(running, leaked, List.of(), DriverMemory.UNKNOWN, remarks);
    }

    public Ending withRemarks(Collection<String> newRemarks) {
        return new Ending(running, leaked, abandoned, driver, List.copyOf(newRemarks));
    }
}
