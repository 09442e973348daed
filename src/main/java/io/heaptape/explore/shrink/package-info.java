/** Cuts a failing trace down to what the failure needs. */
@NullMarked
package io.heaptape.explore.shrink;

import org.jspecify.annotations.NullMarked;
