/** Real drivers that run with no GPU, on Mesa's no-op kernel shim. */
@NullMarked
package io.heaptape.device.shim;

import org.jspecify.annotations.NullMarked;
