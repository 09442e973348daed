/** Replays a trace against an allocator on a device, and measures what happens. */
@NullMarked
package io.heaptape.replay;

import org.jspecify.annotations.NullMarked;
