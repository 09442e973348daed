/** A device that exists only as its profile. */
@NullMarked
package io.heaptape.device.simulated;

import org.jspecify.annotations.NullMarked;
