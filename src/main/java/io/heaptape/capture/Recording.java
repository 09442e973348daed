package io.heaptape.capture;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;

/** One way to record one run of a program. A run may have several, of which the first that saw a process wins. */
public interface Recording extends AutoCloseable {
    String NO_MEMORY = "the program started Vulkan, and bound no memory that could be recorded";

    /** Changes the environment that the program is about to get. */
    void enable(Map<String, String> environment);

    /** Once the command has ended, waits for what it has left running until {@code interrupted}, and takes in the rest. */
    default void await(BooleanSupplier interrupted, BooleanSupplier recordedOtherwise) {}

    /** The tapes that it has written so far, at the output's name and the next ones. */
    List<Path> tapes();

    /**
     * Finishes and reports the tapes. {@code outranked} means that a preferred recording has already covered the run's
     * JVMs.
     */
    void finish(boolean outranked);

    /** Why it has no tape. */
    String whyNothing();

    /** Removes what it no longer needs. */
    @Override
    void close();
}
