/** Infers what a program wanted of its memory from what it did. */
@NullMarked
package io.heaptape.record.intent;

import org.jspecify.annotations.NullMarked;
