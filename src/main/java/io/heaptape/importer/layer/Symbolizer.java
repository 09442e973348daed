package io.heaptape.importer.layer;

import java.util.List;

/** Says what code is at an offset of a program or library. */
public interface Symbolizer {
    Symbolizer NONE = (module, offset) -> List.of();

    /** A function, and a file and line as {@code game.cpp:12}, or empty if those are not known. */
    record Symbol(String function, String line) {}

    /** The function, and then those that it was inlined into. There are none if the module has no symbols. */
    List<Symbol> at(String module, long offset);
}
