/** The real Vulkan Memory Allocator, running on any {@code Device}. */
@NullMarked
package io.heaptape.allocator.vma;

import org.jspecify.annotations.NullMarked;
