/** Records what an engine asks of its allocator. */
@NullMarked
package io.heaptape.record;

import org.jspecify.annotations.NullMarked;
