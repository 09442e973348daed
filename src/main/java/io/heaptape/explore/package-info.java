/** Runs many replays to answer a question. */
@NullMarked
package io.heaptape.explore;

import org.jspecify.annotations.NullMarked;
