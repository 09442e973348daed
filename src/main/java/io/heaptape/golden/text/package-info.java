/** A run as golden text, and how two such texts differ. */
@NullMarked
package io.heaptape.golden.text;

import org.jspecify.annotations.NullMarked;
