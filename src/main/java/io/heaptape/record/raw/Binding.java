package io.heaptape.record.raw;

/** A resource's place in memory, as the trace has it. */
public interface Binding {
    void name(String name);

    /** Notes that the resource is destroyed. */
    void end();
}
