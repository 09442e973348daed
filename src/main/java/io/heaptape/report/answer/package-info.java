/** What {@code explain} says, for a terminal, JSON and the page. */
@NullMarked
package io.heaptape.report.answer;

import org.jspecify.annotations.NullMarked;
