/** Reading and writing traces as JSON Lines. */
@NullMarked
package io.heaptape.trace.jsonl;

import org.jspecify.annotations.NullMarked;
