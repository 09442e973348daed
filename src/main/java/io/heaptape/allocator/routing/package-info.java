/** Sends each request to one of several allocators. */
@NullMarked
package io.heaptape.allocator.routing;

import org.jspecify.annotations.NullMarked;
