/** The block allocator, which takes and keeps blocks for any placement. */
@NullMarked
package io.heaptape.allocator.block;

import org.jspecify.annotations.NullMarked;
