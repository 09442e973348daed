/** Recording through Heaptape's own layer, into tapes that are written as the program runs. */
@NullMarked
package io.heaptape.capture.live;

import org.jspecify.annotations.NullMarked;
