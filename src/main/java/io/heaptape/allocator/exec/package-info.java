/** Allocators in other processes. */
@NullMarked
package io.heaptape.allocator.exec;

import org.jspecify.annotations.NullMarked;
