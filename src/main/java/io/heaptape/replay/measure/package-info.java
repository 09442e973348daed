/** Observers of a run, and its figures. */
@NullMarked
package io.heaptape.replay.measure;

import org.jspecify.annotations.NullMarked;
