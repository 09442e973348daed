/** This machine's GPUs, and the headless device that a replay makes on one. */
@NullMarked
package io.heaptape.device.real;

import org.jspecify.annotations.NullMarked;
