/** What {@code compare} and {@code tune} print. */
@NullMarked
package io.heaptape.report.compare;

import org.jspecify.annotations.NullMarked;
