/** A trace's requests as they would be on another device. */
@NullMarked
package io.heaptape.replay.restate;

import org.jspecify.annotations.NullMarked;
