/** Results as one HTML page, whose scripts and styles are resources. */
@NullMarked
package io.heaptape.report.html;

import org.jspecify.annotations.NullMarked;
