/** How two captures, or two moments of one, differ. */
@NullMarked
package io.heaptape.explain.diff;

import org.jspecify.annotations.NullMarked;
