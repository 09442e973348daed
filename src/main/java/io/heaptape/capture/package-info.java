/** Runs a program that knows nothing of Heaptape, and records it. */
@NullMarked
package io.heaptape.capture;

import org.jspecify.annotations.NullMarked;
