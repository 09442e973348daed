/** Allocations in groups of their kin, by name or by what they are for. */
@NullMarked
package io.heaptape.replay.group;

import org.jspecify.annotations.NullMarked;
