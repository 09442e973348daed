/** The rules that an allocator can break, and the record of what was found. */
@NullMarked
package io.heaptape.replay.findings;

import org.jspecify.annotations.NullMarked;
