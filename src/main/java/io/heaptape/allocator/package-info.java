/** Requests, allocators, and the block allocator that all of Heaptape's strategies share. */
@NullMarked
package io.heaptape.allocator;

import org.jspecify.annotations.NullMarked;
