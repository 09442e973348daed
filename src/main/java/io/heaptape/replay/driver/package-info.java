/** A driver's requirements, from a helper process. */
@NullMarked
package io.heaptape.replay.driver;

import org.jspecify.annotations.NullMarked;
