/** Algorithms that find offsets in ranges. They know no device, memory type or handle. */
@NullMarked
package io.heaptape.allocator.placement;

import org.jspecify.annotations.NullMarked;
