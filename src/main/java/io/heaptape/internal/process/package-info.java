/** Other processes, spoken to in lines. */
@NullMarked
package io.heaptape.internal.process;

import org.jspecify.annotations.NullMarked;
