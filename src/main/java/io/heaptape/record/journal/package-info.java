/** Takes a running program's calls to a tape. */
@NullMarked
package io.heaptape.record.journal;

import org.jspecify.annotations.NullMarked;
