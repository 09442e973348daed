/** Hunting an allocator's bugs from a test. */
@NullMarked
package io.heaptape.stress;

import org.jspecify.annotations.NullMarked;
