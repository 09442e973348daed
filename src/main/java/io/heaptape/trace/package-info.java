/** Events and traces, whatever their format. */
@NullMarked
package io.heaptape.trace;

import org.jspecify.annotations.NullMarked;
