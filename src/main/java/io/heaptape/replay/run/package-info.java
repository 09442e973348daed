/** The loop, and the record of each live allocation. */
@NullMarked
package io.heaptape.replay.run;

import org.jspecify.annotations.NullMarked;
