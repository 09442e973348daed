/** The allocators and devices that a run can be given. */
@NullMarked
package io.heaptape.replay.choice;

import org.jspecify.annotations.NullMarked;
