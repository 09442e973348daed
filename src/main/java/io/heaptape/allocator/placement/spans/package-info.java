/** The placements that split free spans and merge them again. */
@NullMarked
package io.heaptape.allocator.placement.spans;

import org.jspecify.annotations.NullMarked;
