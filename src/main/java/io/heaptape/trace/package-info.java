/** Events, and reading and writing them as {@code .tape} files and JSON Lines. */
@NullMarked
package io.heaptape.trace;

import org.jspecify.annotations.NullMarked;
