/** Reading and writing {@code .tape} files. */
@NullMarked
package io.heaptape.trace.tape;

import org.jspecify.annotations.NullMarked;
