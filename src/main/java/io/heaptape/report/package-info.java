/** Results as text for people and as JSON for scripts. */
@NullMarked
package io.heaptape.report;

import org.jspecify.annotations.NullMarked;
