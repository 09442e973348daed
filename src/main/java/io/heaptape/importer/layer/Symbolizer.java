package io.heaptape.importer.layer;

import java.util.List;

/** Says what code is at an offset of a program or library. */
public interface Symbolizer {
    Symbolizer NONE = (module, offset) -> List.of();

    /** A program or library, with the hash that some of its first bytes had when it was loaded. */
    record Binary(String path, int hashedBytes, long hash) {
        /** Whether a file that starts with these bytes is this one still. */
        public boolean startsWith(byte[] first) {
            long found = 0;
            for (byte each : first) {
                found = found * 257 + (each & 0xff);
            }
            return found == hash;
        }
    }

    /** A function, and a file and line as {@code game.cpp:12}, or empty if those are not known. {@code ofSystem} says that the file is a header of the C++ library. */
    record Symbol(String function, String line, boolean ofSystem) {}

    /** The function, and then those that it was inlined into. There are none if the module has no symbols. */
    List<Symbol> at(Binary module, long offset);
}
