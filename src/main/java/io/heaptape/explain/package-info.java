/** Why a capture takes the memory that it does, and what changed between two. */
@NullMarked
package io.heaptape.explain;

import org.jspecify.annotations.NullMarked;
